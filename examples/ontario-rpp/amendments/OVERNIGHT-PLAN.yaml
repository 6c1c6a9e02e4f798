format: 2
id: OVERNIGHT-PLAN
title: The ultra-low overnight plan
status: approved
effective: 2023-05-01
explanation: A third plan makes nights much cheaper and working evenings dearer.
changes:
  - {set: ulo_night_price, unit: $/kWh, value: 0.024, description: The night price of the overnight plan.}
  - {set: ulo_weekend_price, unit: $/kWh, value: 0.074, description: The weekend price of the overnight plan.}
  - {set: ulo_mid_peak_price, unit: $/kWh, value: 0.102, description: The mid-peak price of the overnight plan.}
  - {set: ulo_on_peak_price, unit: $/kWh, value: 0.240, description: The on-peak price of the overnight plan.}
  - insert: overnight
    section: s.4
    title: The ultra-low overnight plan
    text: >-
      Every night from 23:00 to 07:00 has the night price. For the rest of a working day, 16:00 to 21:00 is on-peak and
      the other hours are mid-peak. The rest of any other day has the weekend price. A bill that starts before this
      plan did has no price on it, and can be settled only under [[time-of-use]] and [[tiered]].
    assumed: >-
      The bill is rounded once, to the cent, with halves going up. This plan's prices of 2023, and some of 2025, are
      second-hand, from a public comparison tool.
    defines:
      ulo_price:
        description: The hour's price on the overnight plan.
        per: [hour]
        unit: $/kWh
        formula: >-
          if(clock >= 23 or clock < 7, ulo_night_price,
          if(not working_day, ulo_weekend_price,
          if(clock >= 16 and clock < 21, ulo_on_peak_price, ulo_mid_peak_price)))
      ulo_bill:
        description: Electricity on the ultra-low overnight plan
        per: [bill]
        unit: $
        round: {to: 0.01, ties: away-from-zero}
        output: figure
        formula: sum(ulo_price * usage.energy, over = hour)
      electricity:
        when: plans.plan == "overnight"
        formula: ulo_bill
    examples:
      - title: A Friday and a Saturday at 1 kWh an hour have 16 night, 16 weekend, 11 mid-peak and 5 on-peak
        period: 2023-06
        given:
          bills: |
            bill,account,first,last
            B1,HOME,2023-06-02,2023-06-03
          plans: |
            bill,plan
            B1,overnight
          usage: |
            date,hour,account,energy
            2023-06-02..2023-06-03,1..24,HOME,1
        expect:
          ulo_bill: |
            bill,value
            B1,3.89
          electricity: |
            bill,value
            B1,3.89
