provisions:
  - id: energy-charge
    section: s.1
    title: The energy charge
    text: The first part of a month's energy is charged at one rate, and the rest at another.
    defines:
      monthly_energy:
        description: The energy taken in the month.
        per: [customer, period]
        unit: kWh
        formula: sum(readings.energy, over = interval)
      energy_charge:
        description: Energy charge
        per: [customer, period]
        unit: EUR
        round: {to: 0.01, ties: to-even}
        output: amount
        formula: first_rate * min(monthly_energy, tier_size) + second_rate * max(0, monthly_energy - tier_size)
    examples:
      - title: 400 kWh reaches the second tier
        period: 2027-01
        given:
          readings: |
            date,hour,customer,energy
            2027-01-01..2027-01-20,19,BAKERY,20
        expect:
          energy_charge: |
            customer,value
            BAKERY,36.50

  - id: demand-charge
    section: s.2
    title: The demand charge
    text: A customer pays the rate for its class, under [[business-demand]] or [[household-demand]], on its peak.
    defines:
      peak:
        description: The highest power in any interval of the month.
        per: [customer, period]
        unit: kW
        formula: max(readings.energy / duration(interval), over = interval)
      peak_rate:
        description: What a customer pays for each kW of its peak.
        per: [customer, period]
        unit: EUR/kW
      demand_charge:
        description: Demand charge
        per: [customer, period]
        unit: EUR
        round: {to: 0.01, ties: to-even}
        output: amount
        formula: peak_rate * peak

  - id: business-demand
    section: s.2.1
    title: Businesses
    text: A business pays the demand rate.
    defines:
      peak_rate:
        when: customers.class == "business"
        formula: demand_rate
    examples:
      - title: 5 kWh in a quarter of an hour is a peak of 20 kW
        period: 2027-01
        given:
          customers: &customers |
            customer,class
            BAKERY,business
            FLAT,household
          readings: |
            date,hour,interval,customer,energy
            2027-01-04,5,1,BAKERY,5
            2027-01-04,19,1..4,BAKERY,2
        expect:
          demand_charge: |
            customer,value
            BAKERY,90.00

  - id: household-demand
    section: s.2.2
    title: Households
    text: A household pays nothing for its peak.
    defines:
      peak_rate:
        when: customers.class == "household"
        formula: 0
    examples:
      - title: A household's peak is free
        period: 2027-01
        given:
          customers: *customers
          readings: |
            date,hour,interval,customer,energy
            2027-01-04,19,1,FLAT,2
        expect:
          demand_charge: |
            customer,value
            FLAT,0.00
