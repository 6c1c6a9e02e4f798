format: 2
id: EVENING-PEAK
title: Charge only for the evening peak
status: approved
published: 2027-04-15
effective: 2027-07-01
explanation: The network is full only on weekday evenings, so a peak at any other time costs it nothing.
changes:
  - set: demand_rate
    value: 6.00
  - amend: demand-charge
    based_on: baseline
    text: >-
      A customer pays the rate for its class, under [[business-demand]] or [[household-demand]], on its peak between
      16:00 and 20:00 on weekdays.
    defines:
      peak:
        description: The highest power in any interval of the month's weekday evenings.
        formula: >-
          max(readings.energy / duration(interval), over = interval,
          where = day_of_week(date) <= 5 and hour_of_day(hour) >= 17 and hour_of_day(hour) <= 20)
    examples:
      - title: The ovens at dawn and a Saturday evening no longer count
        period: 2027-07
        given:
          customers: |
            customer,class
            BAKERY,business
          readings: |
            date,hour,interval,customer,energy
            2027-07-05,5,1,BAKERY,5
            2027-07-03,19,1,BAKERY,4
            2027-07-05,19,1,BAKERY,2
        expect:
          demand_charge: |
            customer,value
            BAKERY,48.00
