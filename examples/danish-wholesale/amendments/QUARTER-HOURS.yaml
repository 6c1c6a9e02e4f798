format: 2
id: QUARTER-HOURS
title: Settle energy by the quarter of an hour
status: approved
effective: 2023-02-01
explanation: >-
  Energy results and grid loss move from hours to quarters. Charges stay by the hour and the day. The date is the one
  that Energinet's tests take when they name none, and a run can move it, as in --with QUARTER-HOURS@2023-05-01.
changes:
  - amend: step
    based_on: baseline
    text: >-
      Energy is settled by the quarter of an hour, and an hourly reading is divided exactly by four. A sum over points is
      rounded to three decimals with a carry: the n-th quarter of an hour takes n times its own sum, less what the
      quarters before it would take of that same sum. Four equal quarters then add up to their hour.
    functions:
      r1: {of: [q], description: What the first quarter takes., formula: "round(q, 0.001)"}
      r2: {of: [q], description: What the second quarter takes., formula: "round(2 * q - r1(q), 0.001)"}
      r3: {of: [q], description: What the third quarter takes., formula: "round(3 * q - r1(q) - r2(q), 0.001)"}
      r4: {of: [q], description: What the fourth quarter takes., formula: "round(4 * q - r1(q) - r2(q) - r3(q), 0.001)"}
      rounded:
        formula: >-
          if(interval_of_hour(interval) == 1, r1(q), if(interval_of_hour(interval) == 2, r2(q),
          if(interval_of_hour(interval) == 3, r3(q), r4(q))))
    defines:
      metered:
        per: [point, interval]
        formula: >-
          if(is_metered,
          if(metering_point_periods.resolution == "PT1H",
          hourly_reading * duration(interval) / duration(hour), time_series_points.quantity), 0)
    examples:
      - title: An hour's 1.001 kWh is shared among its quarters with nothing lost
        period: 2023-06-01
        given:
          calculation: |
            grid_area,from_date,to_date
            800,2023-05-31T22:00Z,2023-05-31T23:00Z
          metering_point_periods: |
            point,type,method,grid_area,resolution,from_area,to_area,parent,supplier,brp,from_date,to_date
            SHOP,E17,E02,800,PT1H,,,,ALDER,WEST,2020-01-01T23:00Z,
          grid_loss_metering_points: |
            point
          time_series_points: |
            hour,interval,point,quantity
            1,1,SHOP,1.001
        expect:
          non_profiled_consumption: |
            hour,interval,value
            1,1,0.250
            1,2,0.251
            1,3,0.250
            1,4,0.250
      # The house uses 1 kWh in each of 745 hours: 360 with ALDER and, from the 16th, 385 with BIRCH.
      # ALDER owes 360 x (0.25 + 0.50) + 15 x 1. BIRCH owes 385 x 0.75 + 16 x 1 + 100. CEDAR owes 745 x 0.1 x 0.25.
      - title: A whole October, with its day of 25 hours and a change of supplier
        period: 2023-10
        given:
          calculation: |
            grid_area,from_date,to_date
            800,2023-09-30T22:00Z,2023-10-31T23:00Z
          metering_point_periods: |
            point,type,method,grid_area,resolution,from_area,to_area,parent,supplier,brp,from_date,to_date
            BORDER,E20,,801,PT1H,801,800,,,,2020-01-01T23:00Z,
            HOUSE,E17,D01,800,PT1H,,,,ALDER,WEST,2020-01-01T23:00Z,2023-10-15T22:00Z
            HOUSE,E17,D01,800,PT1H,,,,BIRCH,WEST,2023-10-15T22:00Z,
            LOSS,E17,D01,800,PT15M,,,,CEDAR,EAST,2020-01-01T23:00Z,
            GAIN,E18,,800,PT15M,,,,CEDAR,EAST,2020-01-01T23:00Z,
          grid_loss_metering_points: |
            point
            LOSS
            GAIN
          time_series_points: |
            date,hour,interval,point,quantity
            2023-10-01..2023-10-31,1..24,1,BORDER,1.1
            2023-10-01..2023-10-31,1..24,1,HOUSE,1
          charge_price_information_periods: |
            charge,charge_type,owner,resolution,is_tax,from_date,to_date
            NET,tariff,GRID,PT1H,false,2020-01-01T23:00Z,
            DUTY,tariff,SYSTEM,P1D,true,2020-01-01T23:00Z,
            METER,subscription,GRID,P1M,false,2020-01-01T23:00Z,
            SWITCH,fee,GRID,P1M,false,2020-01-01T23:00Z,
          charge_link_periods: |
            charge,charge_type,owner,point,quantity,from_date,to_date
            NET,tariff,GRID,HOUSE,1,2020-01-01T23:00Z,
            NET,tariff,GRID,LOSS,1,2020-01-01T23:00Z,
            DUTY,tariff,SYSTEM,HOUSE,1,2020-01-01T23:00Z,
            METER,subscription,GRID,HOUSE,1,2020-01-01T23:00Z,
            SWITCH,fee,GRID,HOUSE,1,2023-10-15T22:00Z,2023-10-16T22:00Z
          charge_price_points: |
            charge,charge_type,owner,date,hour,charge_price
            NET,tariff,GRID,2023-10-01..2023-10-31,1..24,0.25
            DUTY,tariff,SYSTEM,2023-10-01..2023-10-31,1,0.50
            METER,subscription,GRID,2023-10-01,1,31
            SWITCH,fee,GRID,2023-10-01,1,100
        expect:
          daily_tariff: |
            energy_supplier_id,date,value
            ALDER,2023-10-01..2023-10-15,12
            BIRCH,2023-10-16..2023-10-28,12
            BIRCH,2023-10-29,12.5
            BIRCH,2023-10-30..2023-10-31,12
          total_monthly_amounts_per_es: |
            energy_supplier_id,value
            ALDER,285
            BIRCH,404.75
            CEDAR,18.625
          total_monthly_amounts_per_co_es: |
            energy_supplier_id,charge_owner_id,value
            ALDER,GRID,285
            ALDER,SYSTEM,0
            BIRCH,GRID,404.75
            CEDAR,GRID,18.625

  - amend: sums
    based_on: baseline
    defines:
      supplied: {per: [grid_area, supplier, brp, point_type, method, interval]}
      production_sum: {per: [grid_area, supplier, brp, interval]}
      flex_sum: {per: [grid_area, supplier, brp, interval]}
      non_profiled_sum: {per: [grid_area, supplier, brp, interval]}
      inflow: {per: [grid_area, neighbor, interval]}
      exchange_sum: {per: [grid_area, neighbor, interval]}

  - amend: rounded-sums
    based_on: baseline
    defines:
      exchange_per_neighbor: {per: [grid_area, neighbor, interval]}
      non_profiled_consumption_per_es: {per: [grid_area, supplier, brp, interval]}
      exchange: {per: [grid_area, interval]}
      temporary_production: {per: [grid_area, interval]}
      temporary_flex_consumption: {per: [grid_area, interval]}

  - amend: grid-loss
    based_on: baseline
    defines:
      grid_loss: {per: [grid_area, interval]}
      loss_at_point: {per: [point, interval]}
      loss_in_hour: {formula: "sum(loss_at_point, over = interval)"}
      positive_grid_loss: {per: [grid_area, supplier, brp, interval]}
      negative_grid_loss: {per: [grid_area, supplier, brp, interval]}

  - amend: energy-totals
    based_on: baseline
    defines:
      flex_consumption_per_es: {per: [grid_area, supplier, brp, interval]}
      production_per_es: {per: [grid_area, supplier, brp, interval]}
      flex_consumption_per_brp: {per: [grid_area, brp, interval]}
      flex_consumption: {per: [grid_area, interval]}
      non_profiled_consumption_per_brp: {per: [grid_area, brp, interval]}
      non_profiled_consumption: {per: [grid_area, interval]}
      production_per_brp: {per: [grid_area, brp, interval]}
      production: {per: [grid_area, interval]}
      total_consumption: {per: [grid_area, interval]}
