provisions:
  - id: step
    section: s.3.1
    title: The step
    text: Energy is settled by the hour. A sum over points is rounded to three decimals, halves away from zero.
    functions:
      rounded: {of: [q], description: A sum over points as it is settled., formula: "round(q, 0.001)"}
    defines:
      metered:
        description: A point's energy in one step.
        per: [point, hour]
        unit: kWh
        formula: metered_in_hour

  - id: sums
    section: s.3.2
    title: Sums over points
    text: >-
      Production, flex consumption and non-profiled consumption are each added up by grid area, supplier and balance
      responsible party. Exchange is what flows in from a neighbor less what flows out to it, whichever grid area the
      exchange point belongs to. Children are in none of these sums.
    defines:
      supplied:
        description: The energy of each kind of point that has a supplier of its own.
        per: [grid_area, supplier, brp, point_type, method, hour]
        unit: kWh
        formula: >-
          sum(metered, over = point, by = [area_of, supplier_of, brp_of, type_of, method_of],
          where = is_settled and type_of in ["consumption", "production"])
      production_sum:
        per: [grid_area, supplier, brp, hour]
        unit: kWh
        formula: sum(supplied[point_type = "production"], over = method)
      flex_sum:
        per: [grid_area, supplier, brp, hour]
        unit: kWh
        formula: supplied[point_type = "consumption", method = "flex"]
      non_profiled_sum:
        per: [grid_area, supplier, brp, hour]
        unit: kWh
        formula: supplied[point_type = "consumption", method = "non_profiled"]
      inflow:
        description: What flows into the grid area from the neighbor.
        per: [grid_area, neighbor, hour]
        unit: kWh
        formula: >-
          sum(metered, over = point, where = type_of == "exchange"
          and metering_point_periods.from_area == neighbor and metering_point_periods.to_area == grid_area)
      exchange_sum:
        per: [grid_area, neighbor, hour]
        unit: kWh
        formula: if(is_calculated, inflow - inflow[grid_area = neighbor, neighbor = grid_area], 0)

  - id: rounded-sums
    section: s.3.3
    title: Rounded sums
    text: >-
      Each sum in [[sums]] is rounded as [[step]] says, and only rounded values are added up from there on. Production
      and flex consumption are called temporary until grid loss has been added to them.
    defines:
      exchange_per_neighbor:
        per: [grid_area, neighbor, hour]
        unit: kWh
        output: figure
        formula: rounded(exchange_sum)
      non_profiled_consumption_per_es:
        per: [grid_area, supplier, brp, hour]
        unit: kWh
        output: figure
        formula: rounded(non_profiled_sum)
      exchange:
        per: [grid_area, hour]
        unit: kWh
        output: figure
        formula: sum(exchange_per_neighbor, over = neighbor)
      temporary_production:
        per: [grid_area, hour]
        unit: kWh
        output: figure
        formula: sum(rounded(production_sum), over = [supplier, brp])
      temporary_flex_consumption:
        per: [grid_area, hour]
        unit: kWh
        output: figure
        formula: sum(rounded(flex_sum), over = [supplier, brp])

  - id: grid-loss
    section: s.3.4
    title: Grid loss
    text: >-
      Grid loss is the energy that enters a grid area and that no one is metered as using. A loss above zero is the
      consumption of the area's consuming grid loss point, and one below zero is the production of its producing one.
      Each falls to that point's supplier and balance responsible party at the time.
    defines:
      grid_loss:
        per: [grid_area, hour]
        unit: kWh
        output: figure
        formula: exchange + temporary_production - temporary_flex_consumption - non_profiled_consumption
      loss_at_point:
        description: The energy of a grid loss point.
        per: [point, hour]
        unit: kWh
        formula: >-
          if(listed(grid_loss_metering_points) and is_settled,
          if(type_of == "consumption", max(grid_loss[grid_area = area_of], 0), max(-grid_loss[grid_area = area_of], 0)),
          0)
      loss_in_hour: {per: [point, hour], unit: kWh, formula: loss_at_point}
      positive_grid_loss:
        per: [grid_area, supplier, brp, hour]
        unit: kWh
        output: figure
        formula: sum(loss_at_point, over = point, by = [area_of, supplier_of, brp_of], where = type_of == "consumption")
      negative_grid_loss:
        per: [grid_area, supplier, brp, hour]
        unit: kWh
        output: figure
        formula: sum(loss_at_point, over = point, by = [area_of, supplier_of, brp_of], where = type_of == "production")
      loss_points:
        description: How many grid loss points of each type a grid area has.
        per: [grid_area, point_type, hour]
        unit: 1
        formula: count(listed(grid_loss_metering_points) and is_settled, over = point, by = [area_of, type_of])
    checks:
      loss-has-its-points:
        guards: loss_at_point
        for_each: calculation
        require: loss_points[point_type = "consumption"] == 1 and loss_points[point_type = "production"] == 1
        severity: warning
        message: the grid area does not have one grid loss point of each type, so its loss may not be settled once
        hint: List one E17 and one E18 point of the area in grid_loss_metering_points.

  - id: energy-totals
    section: s.3.5
    title: Totals
    text: >-
      Positive grid loss counts as flex consumption, and negative grid loss as production. Results are given for each
      supplier, for each balance responsible party and for the grid area. Total consumption is production plus
      exchange, and is given only for a grid area that has an exchange point on its border.
    defines:
      flex_consumption_per_es:
        per: [grid_area, supplier, brp, hour]
        unit: kWh
        output: figure
        formula: rounded(flex_sum) + positive_grid_loss
      production_per_es:
        per: [grid_area, supplier, brp, hour]
        unit: kWh
        output: figure
        formula: rounded(production_sum) + negative_grid_loss
      flex_consumption_per_brp:
        per: [grid_area, brp, hour]
        unit: kWh
        output: figure
        formula: sum(flex_consumption_per_es, over = supplier)
      flex_consumption:
        per: [grid_area, hour]
        unit: kWh
        output: figure
        formula: sum(flex_consumption_per_brp, over = brp)
      non_profiled_consumption_per_brp:
        per: [grid_area, brp, hour]
        unit: kWh
        output: figure
        formula: sum(non_profiled_consumption_per_es, over = supplier)
      non_profiled_consumption:
        per: [grid_area, hour]
        unit: kWh
        output: figure
        formula: sum(non_profiled_consumption_per_brp, over = brp)
      production_per_brp:
        per: [grid_area, brp, hour]
        unit: kWh
        output: figure
        formula: sum(production_per_es, over = supplier)
      production:
        per: [grid_area, hour]
        unit: kWh
        output: figure
        formula: sum(production_per_brp, over = brp)
      has_border:
        per: [grid_area, hour]
        unit: condition
        formula: >-
          count(listed(metering_point_periods) and type_of == "exchange"
          and (metering_point_periods.from_area == grid_area or metering_point_periods.to_area == grid_area),
          over = point) > 0
      total_consumption:
        per: [grid_area, hour]
        unit: kWh
        output: figure
        formula: if(has_border, production + exchange, 0)
    examples:
      - title: 10 kWh come in and 2 are produced. A house uses 11 in the first hour, and 13 in the second
        period: 2022-06-01
        given:
          calculation: |
            grid_area,from_date,to_date
            800,2022-05-31T22:00Z,2022-06-01T00:00Z
          metering_point_periods: |
            point,type,method,grid_area,resolution,from_area,to_area,parent,supplier,brp,from_date,to_date
            BORDER,E20,,801,PT1H,801,800,,,,2020-01-01T23:00Z,
            PANEL,E18,,800,PT15M,,,,ALDER,WEST,2020-01-01T23:00Z,
            HOUSE,E17,D01,800,PT1H,,,,ALDER,WEST,2020-01-01T23:00Z,
            LOSS,E17,D01,800,PT15M,,,,CEDAR,EAST,2020-01-01T23:00Z,
            GAIN,E18,,800,PT15M,,,,CEDAR,EAST,2020-01-01T23:00Z,
          grid_loss_metering_points: |
            point
            LOSS
            GAIN
          time_series_points: |
            hour,interval,point,quantity
            1..3,1,BORDER,10
            1..3,1..4,PANEL,0.5
            1,1,HOUSE,11
            2,1,HOUSE,13
        expect:
          grid_loss: |
            hour,value
            1,1
            2,-1
            3,0
          positive_grid_loss: |
            energy_supplier_id,hour,value
            CEDAR,1,1
            CEDAR,2,0
          flex_consumption: |
            hour,value
            1,12
            2,13
          production: |
            hour,value
            1,2
            2,3
          total_consumption: |
            hour,value
            1,12
            2,13
