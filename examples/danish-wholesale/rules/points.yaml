provisions:
  - id: calculation
    section: s.1
    title: The calculation
    text: >-
      A calculation settles some grid areas over a calculation period, which may be as short as an hour. Days run from
      midnight to midnight in Copenhagen. A period that runs into another month is one calculation for each month.
    defines:
      is_calculated:
        description: Whether the calculation covers this grid area and hour.
        per: [grid_area, hour]
        unit: condition
        formula: listed(calculation)
      in_calculation_period: {per: [hour], unit: condition, formula: "count(is_calculated, over = grid_area) > 0"}
      days_calculated:
        description: The days in the calculation period.
        per: [grid_area, period]
        unit: 1
        formula: count(at_start(is_calculated), over = date)

  - id: points
    section: s.2.1
    title: Metering points
    text: >-
      A point is what its row says at the time. It is settled while it has a row and its grid area is being calculated.
      Any point that measures neither consumption, production nor exchange is a child. A child takes the supplier of
      its parent, and has none while its parent has no row.
    defines:
      type_of: {per: [point, hour], dimension: point_type, formula: metering_point_periods.type}
      method_of: {per: [point, hour], dimension: method, formula: metering_point_periods.method}
      area_of: {per: [point, hour], dimension: grid_area, formula: metering_point_periods.grid_area}
      brp_of: {per: [point, hour], dimension: brp, formula: metering_point_periods.brp}
      is_child:
        per: [point, hour]
        unit: condition
        formula: not (type_of in ["consumption", "production", "exchange"])
      supplier_of:
        per: [point, hour]
        dimension: supplier
        formula: >-
          if(is_child, metering_point_periods.supplier[point = metering_point_periods.parent],
          metering_point_periods.supplier)
      is_settled:
        per: [point, hour]
        unit: condition
        formula: listed(metering_point_periods) and is_calculated[grid_area = area_of]

  - id: readings
    section: s.2.2
    title: Readings
    text: >-
      An hourly point has one reading, at the start of the hour, and any other has one in each quarter. An absent or
      blank reading is zero. The readings of a grid loss point are not used, nor are those of a point with no row.
    defines:
      is_metered:
        per: [point, hour]
        unit: condition
        formula: listed(metering_point_periods) and not listed(grid_loss_metering_points)
      hourly_reading: {per: [point, hour], unit: kWh, formula: at_start(time_series_points.quantity)}
      metered_in_hour:
        description: The energy that a point's readings give for the hour.
        per: [point, hour]
        unit: kWh
        formula: >-
          if(is_metered,
          if(metering_point_periods.resolution == "PT1H",
          hourly_reading, sum(time_series_points.quantity, over = interval)), 0)
    checks:
      reading-is-used:
        guards: hourly_reading
        for_each: time_series_points
        require: >-
          listed(metering_point_periods)
          and (metering_point_periods.resolution == "PT15M" or interval_of_hour(interval) == 1)
        severity: warning
        message: the reading is not used, as its point has no row then or is read only at the start of the hour
        hint: Check the point's dates and resolution in metering_point_periods.
