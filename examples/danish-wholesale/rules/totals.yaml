provisions:
  - id: monthly
    section: s.5.1
    title: Monthly amounts
    text: >-
      A monthly amount adds up the rounded amounts of one charge for a grid area and a supplier. It covers the
      calculation period, however short that is.
    defines:
      monthly_tariff_from_hourly:
        per: [grid_area, supplier, charge, charge_type, owner, period]
        unit: DKK
        output: figure
        formula: sum(hourly_tariff, over = [point_type, method, hour])
      monthly_tariff_from_daily:
        per: [grid_area, supplier, charge, charge_type, owner, period]
        unit: DKK
        output: figure
        formula: sum(daily_tariff, over = [point_type, method, date])
      monthly_subscription:
        per: [grid_area, supplier, charge, charge_type, owner, period]
        unit: DKK
        output: figure
        formula: sum(subscription, over = [point_type, method, date])
      monthly_fee:
        per: [grid_area, supplier, charge, charge_type, owner, period]
        unit: DKK
        output: figure
        formula: sum(fee, over = [point_type, method, date])

  - id: monthly-totals
    section: s.5.2
    title: Monthly totals
    text: >-
      A supplier's total in a grid area is all of its monthly amounts there. The total for one owner is that owner's
      charges other than taxes, plus the taxes of the other owners. There is no such total for an owner of whose charges
      only taxes fall on the supplier's points.
    defines:
      owed_to_owner:
        description: All of one owner's charges, taxes included.
        per: [grid_area, supplier, owner, period]
        unit: DKK
        formula: >-
          sum(monthly_tariff_from_hourly + monthly_tariff_from_daily + monthly_subscription + monthly_fee,
          over = [charge, charge_type])
      is_tax:
        per: [charge, charge_type, owner, hour]
        unit: condition
        formula: charge_price_information_periods.is_tax == "true"
      taxes:
        per: [grid_area, supplier, owner, period]
        unit: DKK
        formula: >-
          sum(hourly_tariff, over = [charge, charge_type, point_type, method, hour], where = is_tax)
          + sum(daily_tariff + subscription + fee, over = [charge, charge_type, point_type, method, date],
          where = at_start(is_tax))
      falls_on_supplier:
        per: [grid_area, supplier, charge, charge_type, owner, hour]
        unit: condition
        formula: count(falls, over = point, by = [area_of, supplier_of]) > 0
      has_other_charges:
        description: Whether any of the owner's charges that is not a tax falls on a point of the supplier.
        per: [grid_area, supplier, owner, period]
        unit: condition
        formula: >-
          count(at_start(falls_on_supplier and not is_tax), over = [charge, charge_type, date]) > 0
          or count(falls_on_supplier and is_hourly_tariff and not is_tax, over = [charge, charge_type, hour]) > 0
      total_monthly_amounts_per_es:
        per: [grid_area, supplier, period]
        unit: DKK
        output: figure
        formula: sum(owed_to_owner, over = owner)
      total_monthly_amounts_per_co_es:
        per: [grid_area, supplier, owner, period]
        unit: DKK
        output: figure
        formula: if(has_other_charges, (owed_to_owner - taxes) + (sum(taxes, over = owner) - taxes), 0)
