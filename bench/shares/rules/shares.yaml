provisions:
  - id: shares
    section: "1"
    title: Costs are shared by energy withdrawn
    defines:
      load:
        per: [interval]
        unit: MWh
        formula: sum(meter.withdrawn, over = [participant, point])
      shares_by_hour:
        per: [participant, hour]
        unit: $
        round: {to: 0.01, ties: away-from-zero}
        output: amount
        formula: sum(costs.pot * meter.withdrawn / load, over = [point, interval])
      shares_by_month:
        per: [participant, period]
        unit: $
        round: {to: 0.01, ties: away-from-zero}
        output: amount
        formula: sum(costs.pot * meter.withdrawn / load, over = [point, interval])
      hourly_pot:
        per: [hour]
        unit: $
        formula: sum(costs.pot, over = interval)
      hourly_energy:
        per: [participant, hour]
        unit: MWh
        formula: sum(meter.withdrawn, over = [point, interval])
      apportion_by_hour:
        per: [participant, hour]
        unit: $
        round: {to: 0.01, ties: away-from-zero}
        output: amount
        formula: >-
          apportion(hourly_pot, by = hourly_energy, over = participant, step = 0.01,
          order = [descending(remainder), ascending(participant)])
