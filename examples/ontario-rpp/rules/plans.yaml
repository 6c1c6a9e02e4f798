provisions:
  - id: days
    section: s.1
    title: Seasons and working days
    text: Summer runs from 1 May to 31 October, and winter is the rest. Monday to Friday are working days, except holidays.
    defines:
      summer:
        description: Whether the day is in summer.
        per: [date]
        unit: condition
        formula: month(date) >= 5 and month(date) <= 10
      working_day:
        description: Whether the day is a working day.
        per: [date]
        unit: condition
        formula: day_of_week(date) <= 5 and not listed(holidays)
      clock:
        description: When the hour starts on the local clock, from 0 to 23.
        per: [hour]
        unit: 1
        formula: hour_of_day(hour) - 1

  - id: time-of-use
    section: s.2
    title: The time-of-use plan
    text: >-
      Each hour's energy is charged at that hour's price. An hour is off-peak unless [[winter-hours]] or
      [[summer-hours]] says otherwise.
    assumed: The bill is rounded once, to the cent, with halves going up.
    defines:
      daytime:
        description: Whether the hour is between 07:00 and 19:00 on a working day.
        per: [hour]
        unit: condition
        formula: working_day and clock >= 7 and clock < 19
      midday:
        description: Whether the hour is between 11:00 and 17:00.
        per: [hour]
        unit: condition
        formula: clock >= 11 and clock < 17
      tou_price:
        description: The hour's time-of-use price.
        per: [hour]
        unit: $/kWh
        when: otherwise
        formula: off_peak_price
      tou_bill:
        description: Electricity on the time-of-use plan
        per: [bill]
        unit: $
        round: {to: 0.01, ties: away-from-zero}
        output: figure
        formula: sum(tou_price * usage.energy, over = hour)
    examples:
      - title: Christmas 2021 was a Saturday, so all of Monday is off-peak
        period: 2021-12
        given:
          bills: |
            bill,account,first,last
            B1,HOME,2021-12-27,2021-12-27
          usage: |
            date,hour,account,energy
            2021-12-27,1..24,HOME,1
        expect:
          tou_bill: |
            bill,value
            B1,1.97

  - id: winter-hours
    section: s.2.1
    title: Winter hours
    text: On a working day in winter, 07:00 to 11:00 and 17:00 to 19:00 are on-peak, and the hours between are mid-peak.
    defines:
      tou_price:
        when: daytime and not summer
        formula: if(midday, mid_peak_price, on_peak_price)
    examples:
      - title: A winter Wednesday with 12 kWh off-peak, 6 mid-peak and 16 on-peak
        period: 2021-12
        given:
          bills: |
            bill,account,first,last
            B1,HOME,2021-12-01,2021-12-01
          usage: |
            date,hour,account,energy
            2021-12-01,1..7,HOME,1
            2021-12-01,8,HOME,11
            2021-12-01,9..24,HOME,1
        expect:
          tou_bill: |
            bill,value
            B1,4.38

  - id: summer-hours
    section: s.2.2
    title: Summer hours
    text: On a working day in summer, 11:00 to 17:00 is on-peak, and 07:00 to 11:00 and 17:00 to 19:00 are mid-peak.
    defines:
      tou_price:
        when: daytime and summer
        formula: if(midday, on_peak_price, mid_peak_price)
    examples:
      - title: 10 kWh at 07:00 in June are mid-peak, and 20 at 11:00 are on-peak
        period: 2021-06
        given:
          bills: |
            bill,account,first,last
            B1,HOME,2021-06-02,2021-06-02
          usage: |
            date,hour,account,energy
            2021-06-02,1..7,HOME,0
            2021-06-02,8,HOME,10
            2021-06-02,9..11,HOME,0
            2021-06-02,12,HOME,20
            2021-06-02,13..24,HOME,0
        expect:
          tou_bill: |
            bill,value
            B1,4.53

  - id: tiered
    section: s.3
    title: The tiered plan
    text: A bill's energy is charged at the tier 1 price up to its threshold, and at the tier 2 price beyond.
    assumed: >-
      Each day of a bill adds a thirtieth of its season's monthly threshold, and each tier's price is averaged over the
      bill's days. The bill is rounded once, to the cent, with halves going up. The tier prices from November 2024 are
      second-hand, from a public comparison tool.
    defines:
      billed_energy:
        description: The energy taken in the bill's days.
        per: [bill]
        unit: kWh
        formula: sum(usage.energy, over = hour)
      daily_threshold:
        description: What one day adds to a bill's threshold.
        per: [date]
        unit: kWh
        formula: if(summer, summer_threshold, winter_threshold) / 30
      tier_1_energy:
        description: The part of the bill's energy that is within its threshold.
        per: [bill]
        unit: kWh
        formula: min(billed_energy, sum(daily_threshold, over = date))
      tiered_bill:
        description: Electricity on the tiered plan
        per: [bill]
        unit: $
        round: {to: 0.01, ties: away-from-zero}
        output: figure
        formula: >-
          mean(tier_1_price, over = date) * tier_1_energy
          + mean(tier_2_price, over = date) * (billed_energy - tier_1_energy)
    examples:
      - title: 15 days of each season give a threshold of 800 kWh, and 100 more are in tier 2
        period: 2021-11
        given:
          bills: |
            bill,account,first,last
            B1,HOME,2021-10-17,2021-11-15
          usage: |
            date,hour,account,energy
            2021-10-17..2021-11-15,1,HOME,30
            2021-10-17..2021-11-15,2..24,HOME,0
        expect:
          tiered_bill: |
            bill,value
            B1,89.90

  - id: chosen-plan
    section: s.5
    title: The plan that is charged
    text: A bill is charged under the one plan that its household chose. The other plans' prices are only for comparison.
    defines:
      electricity:
        description: Electricity on the chosen plan
        per: [bill]
        unit: $
        round: {to: 0.01, ties: away-from-zero}
        output: amount
        when: otherwise
        formula: tou_bill
    checks:
      plan-was-offered:
        guards: electricity
        for_each: plans
        require: plans.plan != "overnight" or bills.first >= 2023-05-01
        message: the overnight plan was not offered before 2023-05-01
        hint: Give the bill another plan.

  - id: chosen-tiers
    section: s.5.1
    title: A bill on the tiered plan
    text: A household that chose the tiered plan pays what [[tiered]] gives.
    defines:
      electricity:
        when: plans.plan == "tiered"
        formula: tiered_bill
    examples:
      - title: Two households use 24 kWh on a Sunday, and each pays under its own plan
        period: 2021-12
        given:
          bills: |
            bill,account,first,last
            B1,HOME,2021-12-05,2021-12-05
            B2,FLAT,2021-12-05,2021-12-05
          plans: |
            bill,plan
            B1,time_of_use
            B2,tiered
          usage: |
            date,hour,account,energy
            2021-12-05,1..24,HOME,1
            2021-12-05,1..24,FLAT,1
        expect:
          electricity: |
            bill,value
            B1,1.97
            B2,2.35
