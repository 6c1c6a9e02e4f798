provisions:
  - id: base-quantity
    section: Manual 4.4 (1)
    title: Base quantity
    text: >-
      Each path has a summer and a winter base quantity: the least number of rights sold on it. They come from what the
      path can carry with one circuit or breaker out, less margins, and on a radial path from what can be isolated.
    sources: {Confidence level paper: [Base quantity, Glossary]}
    defines:
      base_quantity:
        description: The base quantity for long-term rights.
        per: [injection, withdrawal, period]
        unit: MW
        for_each: paths
        formula: min(paths.summer_base, paths.winter_base)
    examples:
      - title: The lower season sets it
        period: 2010-07
        given:
          paths: &path |
            injection,withdrawal,summer_base,winter_base
            ON,MAN,150,200
        expect:
          base_quantity: |
            value
            150

  - id: long-term-offer
    section: Manual 4.4 (3)
    title: Long-term rights offered
    text: >-
      Long-term rights last a year and start in January, April, July and October. Each auction offers a quarter of the
      base quantity, and no more than the path can carry, less margins, through outages of over 30 days.
    assumed: >-
      The paper says about a quarter. Rounding up reproduces its examples. Every right offered is taken to be sold, unless
      long_term_position states otherwise.
    sources: {Confidence level paper: [Long term TR quantity]}
    defines:
      TR_long_term_offer:
        description: Long-term rights offered to start in the period
        per: [injection, withdrawal, period]
        unit: MW
        output: figure
        formula: if(month_of_year(period) in [1, 4, 7, 10], if(listed(paths), long_term_limit, 0), 0)
      long_term_limit:
        description: The most that one long-term auction may offer.
        per: [injection, withdrawal, period]
        unit: MW
        for_each: paths
        formula: min(quarter_of_base, capabilities.long_term)
      quarter_of_base:
        description: A quarter of the base quantity, in whole rights.
        per: [injection, withdrawal, period]
        unit: MW
        round: {to: 1, direction: up}
        for_each: paths
        formula: 25% * base_quantity
      long_term_rights:
        description: The long-term rights valid in the period, by the month in which they started.
        per: [injection, withdrawal, start_month, period]
        unit: MW
        stated_in: long_term_position.quantity
        formula: if(start_month == month_of_year(period), TR_long_term_offer, previous(long_term_rights))
    examples:
      - title: July's rights replace those of the July before
        period: 2010-07
        given:
          paths: *path
          capabilities: |
            injection,withdrawal,long_term,short_term
            ON,MAN,250,250
          long_term_position: |
            period,injection,withdrawal,start_month,quantity
            2010-06,ON,MAN,4,30
            2010-06,ON,MAN,7,30
        expect:
          long_term_rights: |
            start_month,value
            4,30
            7,38

  - id: short-term-offer
    section: Manual 4.4 (4)
    title: Short-term rights offered
    text: >-
      Short-term rights last a month. Together with the long-term rights already sold they may not exceed the season's
      base quantity plus the increments made to steady the clearing account, nor what the path can carry, less margins,
      with everything in service or through outages of over 7 days.
    assumed: The paper describes neither the stabilization algorithm nor the seasons, so the data gives both.
    sources: {Confidence level paper: [Short term TR quantity]}
    defines:
      TR_short_term_offer:
        description: Short-term rights offered for the period
        per: [injection, withdrawal, period]
        unit: MW
        output: figure
        for_each: paths
        formula: max(0, total_limit - sum(long_term_rights, over = start_month))
      total_limit:
        description: The most rights of both terms that a short-term auction may bring the path to.
        per: [injection, withdrawal, period]
        unit: MW
        for_each: paths
        formula: >-
          min(if(stabilization.season == "summer", paths.summer_base, paths.winter_base) + stabilization.increments,
          stabilization.all_in_service, capabilities.short_term)
      total_rights:
        description: The rights of both terms for the period.
        per: [injection, withdrawal, period]
        unit: MW
        for_each: paths
        formula: sum(long_term_rights, over = start_month) + TR_short_term_offer
    examples:
      - title: The winter base and its increments, less the long-term rights
        period: 2010-12
        given:
          paths: *path
          capabilities: |
            injection,withdrawal,long_term,short_term
            ON,MAN,250,250
          stabilization: |
            injection,withdrawal,season,increments,all_in_service
            ON,MAN,winter,20,260
          long_term_position: |
            period,injection,withdrawal,start_month,quantity
            2010-11,ON,MAN,10,38
        expect:
          TR_short_term_offer: |
            value
            182
