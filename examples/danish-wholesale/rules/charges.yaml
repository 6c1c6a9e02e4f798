provisions:
  - id: charges
    section: s.4.1
    title: Where a charge falls
    text: >-
      A charge falls on a settled point while the charge exists and is linked to it. It never falls on an exchange
      point, or on a child whose parent has no row. A charge by the day falls on a point for the whole day if it does so
      at the day's start, and the point is then what it was at that moment.


      Quantities are added up by grid area, supplier, charge, type of point and settlement method before they are priced.
      Each amount is rounded to six decimals. A quantity with no price has no amount, and is reported under [[unpriced]].
    functions:
      priced:
        of: [quantity, price]
        description: The amount for a quantity at a price.
        formula: round(quantity * price, 0.000001)
    defines:
      has_parent:
        per: [point, hour]
        unit: condition
        formula: given(metering_point_periods.type[point = metering_point_periods.parent])
      falls:
        description: Whether the charge falls on the point.
        per: [charge, charge_type, owner, point, hour]
        unit: condition
        formula: >-
          listed(charge_link_periods) and listed(charge_price_information_periods)
          and is_settled and type_of != "exchange" and (has_parent or not is_child)
    checks:
      child-has-a-parent:
        guards: falls
        for_each: metering_point_periods
        require: has_parent or not (is_settled and is_child)
        severity: warning
        message: the child has no parent with a row, so it has no supplier and is not charged
        hint: Check its type, its parent_metering_point_id and the dates of the parent's rows.

  - id: tariffs
    section: s.4.2
    title: Tariffs
    text: >-
      A tariff is charged on a point's energy, whether that is consumed or produced. Readings are taken unrounded, and a
      grid loss point has the energy in [[grid-loss]]. An hourly tariff takes the price given for that very hour, and a
      daily one the price given for the day's start. Neither is carried forward.
    defines:
      charged_energy:
        per: [point, hour]
        unit: kWh
        formula: if(is_settled, metered_in_hour + loss_in_hour, 0)
      is_hourly_tariff:
        per: [charge, charge_type, owner, hour]
        unit: condition
        formula: >-
          listed(charge_price_information_periods)
          and charge_type == "tariff" and charge_price_information_periods.resolution == "PT1H"
      is_daily_tariff:
        per: [charge, charge_type, owner, hour]
        unit: condition
        formula: >-
          listed(charge_price_information_periods)
          and charge_type == "tariff" and charge_price_information_periods.resolution == "P1D"
      has_tariff_price:
        per: [charge, charge_type, owner, hour]
        unit: condition
        formula: given(charge_price_points.per_kwh)
      hourly_tariff_quantity:
        per: [grid_area, supplier, charge, charge_type, owner, point_type, method, hour]
        unit: kWh
        output: figure
        formula: >-
          sum(charged_energy, over = point, by = [area_of, supplier_of, type_of, method_of],
          where = falls and is_hourly_tariff)
      hourly_tariff:
        description: Tariffs by the hour.
        per: [grid_area, supplier, charge, charge_type, owner, point_type, method, hour]
        unit: DKK
        output: amount
        formula: if(has_tariff_price, priced(hourly_tariff_quantity, charge_price_points.per_kwh), 0)
      daily_tariff_quantity:
        per: [grid_area, supplier, charge, charge_type, owner, point_type, method, date]
        unit: kWh
        output: figure
        formula: >-
          sum(sum(charged_energy, over = hour), over = point,
          by = [at_start(area_of), at_start(supplier_of), at_start(type_of), at_start(method_of)],
          where = at_start(falls and is_daily_tariff))
      daily_tariff:
        description: Tariffs by the day.
        per: [grid_area, supplier, charge, charge_type, owner, point_type, method, date]
        unit: DKK
        output: amount
        formula: if(at_start(has_tariff_price), priced(daily_tariff_quantity, at_start(charge_price_points.per_kwh)), 0)
    checks:
      tariff-is-hourly-or-daily:
        guards: is_hourly_tariff
        for_each: charge_price_information_periods
        require: charge_type != "tariff" or is_hourly_tariff or is_daily_tariff
        message: the tariff is neither hourly nor daily
        hint: Give it the resolution PT1H or P1D.

  - id: pieces
    section: s.4.3
    title: Fees and subscriptions
    text: >-
      Fees and subscriptions are charged on every day that they fall on a point, for the number of pieces in the link,
      at the latest price as the day starts. They have no price until one has been given for the start of a day in the
      calculation period. A subscription's price is first divided by the days in that period, and rounded to six
      decimals.
    assumed: >-
      A price is carried from one row of a charge into the next, and one given in the middle of a day holds from the next
      midnight. Energinet's code does neither, and its tests have no such case.
    defines:
      pieces:
        per: [grid_area, supplier, charge, charge_type, owner, point_type, method, date]
        unit: pcs
        formula: >-
          sum(at_start(charge_link_periods.quantity), over = point,
          by = [at_start(area_of), at_start(supplier_of), at_start(type_of), at_start(method_of)],
          where = at_start(falls))
      is_repriced:
        description: Whether a price is given for the start of this day of the calculation period.
        per: [charge, charge_type, owner, date]
        unit: condition
        formula: >-
          at_start(listed(charge_price_points) and listed(charge_price_information_periods) and in_calculation_period)
      has_piece_price:
        per: [charge, charge_type, owner, date]
        unit: condition
        formula: >-
          at_start(given(charge_price_points.per_piece))
          and count(is_repriced, over = date, from = first_day(period), to = date) > 0
      piece_price:
        per: [charge, charge_type, owner, date]
        unit: DKK/pcs
        formula: at_start(charge_price_points.per_piece)
      fee_quantity:
        per: [grid_area, supplier, charge, charge_type, owner, point_type, method, date]
        unit: pcs
        output: figure
        formula: if(charge_type == "fee", pieces, 0)
      fee:
        description: Fees.
        per: [grid_area, supplier, charge, charge_type, owner, point_type, method, date]
        unit: DKK
        output: amount
        formula: if(has_piece_price, priced(fee_quantity, piece_price), 0)
      subscription_quantity:
        per: [grid_area, supplier, charge, charge_type, owner, point_type, method, date]
        unit: pcs
        output: figure
        formula: if(charge_type == "subscription", pieces, 0)
      subscription:
        description: Subscriptions.
        per: [grid_area, supplier, charge, charge_type, owner, point_type, method, date]
        unit: DKK
        output: amount
        formula: if(has_piece_price, priced(subscription_quantity, round(piece_price / days_calculated, 0.000001)), 0)
    examples:
      - title: A child follows its parent to a new supplier, and 10 DKK over three days is 3.333333 a day
        period: 2022-06
        given:
          calculation: |
            grid_area,from_date,to_date
            800,2022-05-31T22:00Z,2022-06-03T22:00Z
          metering_point_periods: |
            point,type,method,grid_area,resolution,from_area,to_area,parent,supplier,brp,from_date,to_date
            HOUSE,E17,D01,800,PT1H,,,,ALDER,WEST,2020-01-01T23:00Z,2022-06-02T22:00Z
            HOUSE,E17,D01,800,PT1H,,,,BIRCH,WEST,2022-06-02T22:00Z,
            HEATER,D14,,800,PT1H,,,HOUSE,,,2020-01-01T23:00Z,
          charge_price_information_periods: |
            charge,charge_type,owner,resolution,is_tax,from_date,to_date
            METER,subscription,GRID,P1M,false,2020-01-01T23:00Z,
          charge_link_periods: |
            charge,charge_type,owner,point,quantity,from_date,to_date
            METER,subscription,GRID,HEATER,2,2020-01-01T23:00Z,
          charge_price_points: |
            charge,charge_type,owner,date,hour,charge_price
            METER,subscription,GRID,2022-06-01,1,10
        expect:
          subscription: |
            energy_supplier_id,metering_point_type,date,value
            ALDER,electrical_heating,2022-06-01..2022-06-02,6.666666
            BIRCH,electrical_heating,2022-06-03,6.666666

  - id: unpriced
    section: s.4.4
    title: Charges with no price
    text: >-
      A quantity that has no price is listed by itself. A run also warns of every charge that lacks a price at a time in
      the calculation period when it needs one.
    defines:
      hourly_tariff_unpriced:
        per: [grid_area, supplier, charge, charge_type, owner, point_type, method, hour]
        unit: kWh
        output: figure
        formula: if(has_tariff_price, 0, hourly_tariff_quantity)
      daily_tariff_unpriced:
        per: [grid_area, supplier, charge, charge_type, owner, point_type, method, date]
        unit: kWh
        output: figure
        formula: if(at_start(has_tariff_price), 0, daily_tariff_quantity)
      fee_unpriced:
        per: [grid_area, supplier, charge, charge_type, owner, point_type, method, date]
        unit: pcs
        output: figure
        formula: if(has_piece_price, 0, fee_quantity)
      subscription_unpriced:
        per: [grid_area, supplier, charge, charge_type, owner, point_type, method, date]
        unit: pcs
        output: figure
        formula: if(has_piece_price, 0, subscription_quantity)
      lacks_daily_price:
        per: [charge, charge_type, owner, date]
        unit: condition
        formula: at_start(is_daily_tariff and in_calculation_period and not has_tariff_price)
      lacks_piece_price:
        per: [charge, charge_type, owner, date]
        unit: condition
        formula: at_start(listed(charge_price_information_periods) and in_calculation_period) and not has_piece_price
    checks:
      hourly-tariff-has-a-price:
        guards: hourly_tariff
        for_each: charge_price_information_periods
        require: not (is_hourly_tariff and in_calculation_period and not has_tariff_price)
        severity: warning
        message: the hourly tariff has no price, so nothing is charged for it
        hint: Add the price to charge_price_points. hourly_tariff_unpriced lists what was left out.
      daily-tariff-has-a-price:
        guards: daily_tariff
        for_each: charge_price_information_periods
        require: not lacks_daily_price
        severity: warning
        message: the daily tariff has no price, so nothing is charged for it
        hint: Add the price to charge_price_points. daily_tariff_unpriced lists what was left out.
      fee-has-a-price:
        guards: fee
        for_each: charge_price_information_periods
        require: not (charge_type == "fee" and lacks_piece_price)
        severity: warning
        message: the fee has no price, so nothing is charged for it
        hint: Add the price to charge_price_points. fee_unpriced lists what was left out.
      subscription-has-a-price:
        guards: subscription
        for_each: charge_price_information_periods
        require: not (charge_type == "subscription" and lacks_piece_price)
        severity: warning
        message: the subscription has no price, so nothing is charged for it
        hint: Add the price to charge_price_points. subscription_unpriced lists what was left out.
    examples:
      - title: The price of a tariff is not carried into the next hour
        period: 2022-06-01
        given:
          calculation: |
            grid_area,from_date,to_date
            800,2022-05-31T22:00Z,2022-06-01T00:00Z
          metering_point_periods: |
            point,type,method,grid_area,resolution,from_area,to_area,parent,supplier,brp,from_date,to_date
            HOUSE,E17,D01,800,PT1H,,,,ALDER,WEST,2020-01-01T23:00Z,
            LOSS,E17,D01,800,PT15M,,,,CEDAR,EAST,2020-01-01T23:00Z,
            GAIN,E18,,800,PT15M,,,,CEDAR,EAST,2020-01-01T23:00Z,
          grid_loss_metering_points: |
            point
            LOSS
            GAIN
          time_series_points: |
            hour,interval,point,quantity
            1..2,1,HOUSE,4
          charge_price_information_periods: |
            charge,charge_type,owner,resolution,is_tax,from_date,to_date
            NET,tariff,GRID,PT1H,false,2020-01-01T23:00Z,
          charge_link_periods: |
            charge,charge_type,owner,point,quantity,from_date,to_date
            NET,tariff,GRID,HOUSE,1,2020-01-01T23:00Z,
          charge_price_points: |
            charge,charge_type,owner,date,hour,charge_price
            NET,tariff,GRID,2022-06-01,1,0.25
        expect:
          hourly_tariff: |
            hour,value
            1,1
          hourly_tariff_unpriced: |
            hour,value
            1,0
            2,4
        warned:
          hourly_tariff: the hourly tariff has no price
      - title: A price is not carried backward, nor into the calculation period from before it
        period: 2022-06-02..2022-06-03
        given:
          calculation: |
            grid_area,from_date,to_date
            800,2022-06-01T22:00Z,2022-06-03T22:00Z
          metering_point_periods: |
            point,type,method,grid_area,resolution,from_area,to_area,parent,supplier,brp,from_date,to_date
            HOUSE,E17,D01,800,PT1H,,,,ALDER,WEST,2020-01-01T23:00Z,
          grid_loss_metering_points: |
            point
          time_series_points: |
            date,hour,interval,point,quantity
            2022-06-02,1..2,1,HOUSE,4
          charge_price_information_periods: |
            charge,charge_type,owner,resolution,is_tax,from_date,to_date
            DUTY,tariff,SYSTEM,P1D,true,2020-01-01T23:00Z,
            METER,subscription,GRID,P1M,false,2020-01-01T23:00Z,
            VISIT,fee,GRID,P1M,false,2020-01-01T23:00Z,
          charge_link_periods: |
            charge,charge_type,owner,point,quantity,from_date,to_date
            DUTY,tariff,SYSTEM,HOUSE,1,2020-01-01T23:00Z,
            METER,subscription,GRID,HOUSE,2,2020-01-01T23:00Z,
            VISIT,fee,GRID,HOUSE,3,2020-01-01T23:00Z,
          charge_price_points: |
            charge,charge_type,owner,date,hour,charge_price
            METER,subscription,GRID,2022-06-01,1,10
            VISIT,fee,GRID,2022-06-03,1,50
        expect:
          fee: |
            date,value
            2022-06-03,150
          fee_unpriced: |
            date,value
            2022-06-02,3
            2022-06-03,0
          subscription_unpriced: |
            date,value
            2022-06-02..2022-06-03,2
          daily_tariff_unpriced: |
            date,value
            2022-06-02,8
        warned:
          daily_tariff: the daily tariff has no price
          fee: the fee has no price
          subscription: the subscription has no price
