format: 2
id: TR-CONFIDENCE
title: Offering rights so that rent balances payments on each path
subject: Transmission rights
status: approved
effective: 2014-09-01
assumed: >-
  The source is a plan, and this is its target: short-term rights from September and long-term rights from October.
  That it was adopted is assumed.
not_before: 2014-09-01
explanation: |
  In September 2013 the Board approved a new confidence level: on each path, the congestion rent collected should about equal the payments to holders. Too many rights had been sold on most paths.

  First, in the implementation timeframe, each path moves to the quantity that would have balanced over two past years, and stabilization ends. Then, in the maintenance timeframe, the quantity steps up or down each month while the running difference between rent and payments is outside a dead-band.

events:
  tr_maintenance:
    description: The maintenance algorithm for rights offered starts
    date: 2017-03-01
    assumed: IESO began its monthly report of rent and payments by path that day, which the plan makes the condition.

tables:
  reviews:
    description: The periods in which base and ideal quantities are set, with the first and last periods looked back on.
    keys: [period]
    optional: true
    columns:
      history_from: {type: period}
      history_to: {type: period, not_before: history_from}
  path_quantities:
    description: A path's base and ideal quantities as stated for a period. They hold until the next review.
    keys: [period, injection, withdrawal]
    known_in: paths
    optional: true
    columns:
      base: {unit: MW, decimals: 0, absent: error, min: 0}
      ideal: {unit: MW, decimals: 0, absent: error, min: 0}
  path_caps:
    description: The most rights that may be valid at one time, for the paths that have such a cap.
    keys: [injection, withdrawal]
    known_in: paths
    optional: true
    columns:
      cap: {unit: MW, decimals: 0, absent: error, min: 0}
  excluded_hours:
    description: Hours that a review leaves out of a path's rent and congestion prices.
    keys: [hour, injection, withdrawal]
    known_in: paths
    optional: true
    columns:
      rent: {unit: $, decimals: 2, absent: zero, description: The rent that was counted on the path in the hour.}
  updated_reports:
    description: The periods whose pre-auction report was updated with another month's figures before the bid window.
    keys: [period]
    optional: true
  dead_bands:
    description: The limits within which a path's cumulative difference changes nothing.
    keys: [injection, withdrawal]
    known_in: paths
    columns:
      lower: {unit: $, decimals: 2, absent: error}
      upper: {unit: $, decimals: 2, absent: error}
  path_differences:
    description: A path's cumulative rent less payments at the close of a period.
    keys: [period, injection, withdrawal]
    known_in: paths
    columns:
      amount: {unit: $, decimals: 2, absent: error}
  financial_limits:
    description: The quantity that the maintenance algorithm allowed a path, as stated for a period.
    keys: [period, injection, withdrawal]
    known_in: paths
    optional: true
    columns:
      quantity: {unit: MW, decimals: 0, absent: error, min: 0}

changes:
  - set: least_base_quantity
    description: The least base quantity that can be split among the rounds of long-term auctions.
    unit: MW
    value: 16
  - set: QOUTA_cap
    description: The most rights valid at one time to or from QOUTA, where one converter is expected to be out.
    unit: MW
    value: 615
    assumed: The paper sets the cap for an outage that it foresees, and gives it no end. It is taken to have none.
  - set: increment_method
    description: Which of the paper's three increments is used.
    choices: [last_month, headroom, base]
    value: last_month
    assumed: The paper lists three alternatives and chooses none. This is its first.
  - set: increment_rate
    description: The share used by the last_month and headroom increments.
    unit: 1
    value: 4%

  - amend: base-quantity
    based_on: baseline
    text: >-
      Each path has one base quantity all year: the scheduled flow that was equalled or exceeded in 70% of the hours of
      a past window, and at least 16 MW on a path with any flow. It is reviewed about every two years, and sooner if it
      proves too high. The IESO must consult stakeholders before it changes the method.
    assumed: The paper does not state its rounding. The flow is rounded to the nearest MW.
    defines:
      base_quantity:
        round: {to: 1, ties: away-from-zero}
        stated_in: path_quantities.base
        formula: if(listed(reviews), reviewed_base, previous(base_quantity))
      reviewed_base:
        description: The base quantity that a review finds.
        per: [injection, withdrawal, period]
        unit: MW
        for_each: paths
        formula: >-
          if(sum(path_flow, over = hour, from = reviews.history_from, to = reviews.history_to) > 0,
          max(least_base_quantity, percentile(descending(path_flow), 70%, over = hour, where = listed(paths),
          from = reviews.history_from, to = reviews.history_to)), 0)
    checks:
      history-is-not-from-later-periods:
        guards: base_quantity
        for_each: reviews
        require: reviews.history_to <= period
        message: history_to is later than the period of the review
        hint: End the window in that period or before it.
    examples:
      - title: A review of later months is refused
        period: 2014-09
        given:
          paths: |
            injection,withdrawal,summer_base
            ON,NY,1000
          reviews: |
            history_from,history_to
            2014-10,2014-10
          reviewed_base: |
            injection,withdrawal,value
            ON,NY,600
        refused:
          base_quantity: history_to is later
      - title: A flow of 100 MW in exactly 70% of the hours, a path with little flow, and one with none
        period: 2014-10
        given:
          paths: |
            injection,withdrawal,summer_base
            ON,NY,1000
            NY,ON,900
            ON,MAN,150
          reviews: |
            period,history_from,history_to
            2014-09,2014-04,2014-04
          points: &intertie |
            point,kind,zone
            X1,intertie,NY
          meter: |
            date,hour,participant,point,injected,withdrawn
            2014-04-01..2014-04-21,1..24,TRADER,X1,0,100
            2014-04-22..2014-04-30,1..24,TRADER,X1,5,40
        expect:
          base_quantity: |
            injection,withdrawal,value
            ON,NY,100
            NY,ON,16
            ON,MAN,0

  - insert: ideal-quantity
    section: Manual 4.4 (2)
    title: Ideal quantity
    text: >-
      A path's ideal quantity is the number of rights whose payments would have equalled its rent over a past window: the
      rent divided by the sum of the congestion prices in [[path-history]]. It is at least the base quantity of
      [[base-quantity]]. A path that was never congested keeps its earlier summer base quantity. A review may leave out
      hours, as the first left out three in which limits inside Ontario held back imports from MICH.
    assumed: >-
      The paper does not state its rounding. To the nearest MW, then up to a multiple of 5, and at least 16, reproduces
      all 17 paths of its table.
    sources: {Confidence level paper: [Initial ideal quantity, Proposed revisions, Glossary]}
    defines:
      ideal_quantity:
        description: The rights that would have balanced rent and payments.
        per: [injection, withdrawal, period]
        unit: MW
        for_each: paths
        stated_in: path_quantities.ideal
        formula: if(listed(reviews), max(base_quantity, reviewed_ideal), previous(ideal_quantity))
      reviewed_ideal:
        description: The ideal quantity that a review finds.
        per: [injection, withdrawal, period]
        unit: MW
        for_each: paths
        formula: if(history_congestion > 0, max(least_base_quantity, balancing_block), paths.summer_base)
      balancing_block:
        description: The balancing quantity in blocks of 5 MW.
        per: [injection, withdrawal, period]
        unit: MW
        round: {to: 5, direction: up}
        formula: balancing_quantity
      balancing_quantity:
        description: Rent divided by congestion.
        per: [injection, withdrawal, period]
        unit: MW
        round: {to: 1, ties: away-from-zero}
        formula: history_rent / history_congestion
      history_rent:
        description: The rent over the review's window.
        per: [injection, withdrawal, period]
        unit: $
        formula: >-
          sum(congestion_rent, over = period, from = reviews.history_from, to = reviews.history_to)
          - sum(excluded_hours.rent, over = hour, from = reviews.history_from, to = reviews.history_to)
      history_congestion:
        description: What one right would have earned over the review's window.
        per: [injection, withdrawal, period]
        unit: $/MW
        formula: >-
          sum(path_congestion * duration(hour), over = hour, where = not listed(excluded_hours),
          from = reviews.history_from, to = reviews.history_to)
    examples:
      - title: The paper's totals for MICH to ON, less three hours whose dates and shares are invented, give 625
        period: 2014-09
        given:
          reviews: |
            history_from,history_to
            2014-03,2014-03
          paths: |
            injection,withdrawal,summer_base
            MICH,ON,850
          congestion_rent: |
            period,injection,withdrawal,value
            2014-03,MICH,ON,1751310
          path_congestion: |
            date,hour,injection,withdrawal,value
            2014-03-01,1..3,MICH,ON,128
            2014-03-01,4..6,MICH,ON,997
            2014-03-01,7..24,MICH,ON,0
            2014-03-02..2014-03-31,1..24,MICH,ON,0
          excluded_hours: |
            date,hour,injection,withdrawal,rent
            2014-03-01,1..3,MICH,ON,-36627
        expect:
          history_rent: |
            value
            1861191
          reviewed_ideal: |
            value
            625
      - title: The paper's 17 paths
        period: 2014-09
        given:
          reviews: |
            history_from,history_to
            2012-04,2014-03
          paths: |
            injection,withdrawal,summer_base
            MAN,ON,150
            MICH,ON,850
            MIN,ON,80
            NY,ON,900
            QOUTA,ON,615
            QBEAU,ON,390
            QD5A,ON,110
            QD4Z,ON,36
            QP33C,ON,190
            QX2Y,ON,45
            ON,MAN,150
            ON,MICH,750
            ON,MIN,130
            ON,NY,1000
            ON,QOUTA,615
            ON,QD5A,115
            ON,QH4Z,65
          history_rent: |
            injection,withdrawal,value
            MAN,ON,1697573
            MICH,ON,1861191
            MIN,ON,-66156
            NY,ON,350822
            QOUTA,ON,1131978
            QBEAU,ON,123430
            QD5A,ON,0
            QD4Z,ON,9549
            QP33C,ON,11877
            QX2Y,ON,268
            ON,MAN,124724
            ON,MICH,61644487
            ON,MIN,609699
            ON,NY,33053176
            ON,QOUTA,8620683
            ON,QD5A,0
            ON,QH4Z,717867
          history_congestion: |
            injection,withdrawal,value
            MAN,ON,45952
            MICH,ON,2991
            MIN,ON,22994
            NY,ON,312
            QOUTA,ON,1411
            QBEAU,ON,322
            QD5A,ON,0
            QD4Z,ON,172
            QP33C,ON,121
            QX2Y,ON,22
            ON,MAN,2811
            ON,MICH,57540
            ON,MIN,60141
            ON,NY,35176
            ON,QOUTA,8168
            ON,QD5A,0
            ON,QH4Z,8710
          reviewed_base: |
            injection,withdrawal,value
            MAN,ON,40
            MICH,ON,115
            MIN,ON,16
            NY,ON,150
            QOUTA,ON,280
            QBEAU,ON,200
            QD5A,ON,60
            QD4Z,ON,50
            QP33C,ON,80
            QX2Y,ON,16
            ON,MAN,24
            ON,MICH,630
            ON,MIN,16
            ON,NY,600
            ON,QOUTA,150
            ON,QD5A,0
            ON,QH4Z,50
        expect:
          ideal_quantity: |
            injection,withdrawal,value
            MAN,ON,40
            MICH,ON,625
            MIN,ON,16
            NY,ON,1125
            QOUTA,ON,805
            QBEAU,ON,385
            QD5A,ON,110
            QD4Z,ON,60
            QP33C,ON,100
            QX2Y,ON,16
            ON,MAN,45
            ON,MICH,1075
            ON,MIN,16
            ON,NY,940
            ON,QOUTA,1055
            ON,QD5A,115
            ON,QH4Z,85
      - title: From prices and schedules, 81 MW in congested hours and 10 MW in the others
        period: 2014-09
        given:
          reviews: |
            history_from,history_to
            2014-04,2014-04
          paths: |
            injection,withdrawal,summer_base
            ON,NY,1000
            NY,ON,900
          points: *intertie
          prices: |
            date,hour,zone,price
            2014-04-01..2014-04-30,1..24,ON,30
            2014-04-01..2014-04-30,1..2,NY,35
            2014-04-01..2014-04-30,3..24,NY,30
          meter: |
            date,hour,participant,point,injected,withdrawn
            2014-04-01..2014-04-30,1..2,TRADER,X1,0,81
            2014-04-01..2014-04-30,3..24,TRADER,X1,0,10
        expect:
          history_congestion: |
            injection,withdrawal,value
            ON,NY,300
          ideal_quantity: |
            injection,withdrawal,value
            ON,NY,85
            NY,ON,900

  - insert: path-cap
    section: Manual 4.4 (2A)
    title: Limits that hold for rights of both terms
    text: >-
      No more rights are offered than a path can carry, less margins, given constraints away from the tie line. A cap set
      for a path limits all the rights valid on it at one time, whichever auctions sold them.
    sources: {Confidence level paper: [Long term TR quantity, Short term TR quantity, Proposed revisions]}
    defines:
      path_ceiling:
        description: The lowest of a path's constraint and caps.
        per: [injection, withdrawal, period]
        unit: MW
        for_each: paths
        formula: >-
          min(capabilities.constrained, if(listed(path_caps), path_caps.cap, capabilities.constrained),
          if(injection == "QOUTA" or withdrawal == "QOUTA", QOUTA_cap, capabilities.constrained))
      is_capped:
        description: Whether a path has a cap.
        per: [injection, withdrawal]
        unit: condition
        formula: listed(paths) and (listed(path_caps) or injection == "QOUTA" or withdrawal == "QOUTA")
      long_term_ceiling:
        description: The most that a long-term auction may add, given the rights still valid.
        per: [injection, withdrawal, period]
        unit: MW
        for_each: paths
        formula: >-
          if(count(is_capped, over = [injection, withdrawal]) > 0,
          if(is_capped, min(path_ceiling, max(0, lowest_cap - continuing_rights)), path_ceiling), path_ceiling)
      lowest_cap:
        description: The cap of a path that has one.
        per: [injection, withdrawal]
        unit: MW
        formula: >-
          if(injection == "QOUTA" or withdrawal == "QOUTA",
          min(QOUTA_cap, if(listed(path_caps), path_caps.cap, QOUTA_cap)), path_caps.cap)
      continuing_rights:
        description: The long-term rights from earlier auctions that are still valid in the period.
        per: [injection, withdrawal, period]
        unit: MW
        formula: sum(previous(long_term_rights), over = start_month, where = start_month != month_of_year(period))
    examples:
      - title: With 600 rights still valid to QOUTA, an auction offers 15 and not a quarter of 800
        period: 2015-07
        given:
          paths: |
            injection,withdrawal,summer_base
            ON,QOUTA,615
          base_quantity: |
            injection,withdrawal,value
            ON,QOUTA,800
          capabilities: |
            injection,withdrawal,long_term,short_term,constrained
            ON,QOUTA,1250,1250,1250
          long_term_position: |
            period,injection,withdrawal,start_month,quantity
            2015-06,ON,QOUTA,1,200
            2015-06,ON,QOUTA,4,200
            2015-06,ON,QOUTA,7,10
            2015-06,ON,QOUTA,10,200
        expect:
          TR_long_term_offer: |
            value
            15
      - title: QOUTA, a path with a cap of its own, and one with neither
        period: 2014-09
        given:
          paths: |
            injection,withdrawal,summer_base
            ON,QOUTA,615
            ON,NY,1000
            NY,ON,900
          path_caps: |
            injection,withdrawal,cap
            ON,NY,700
          capabilities: |
            injection,withdrawal,long_term,short_term,constrained
            ON,QOUTA,1250,1250,1200
            ON,NY,1250,1250,1200
            NY,ON,1250,1250,1200
        expect:
          path_ceiling: |
            injection,withdrawal,value
            ON,QOUTA,615
            ON,NY,700
            NY,ON,1200

  - amend: long-term-offer
    based_on: baseline
    text: >-
      Long-term rights last a year and start in January, April, July and October. Each auction offers a quarter of the
      base quantity, within [[path-cap]], and no more than the path can carry, less margins, through any foreseeable
      outages of over 30 days, inside Ontario or outside.
    defects:
      - The paper caps long-term rights at the base quantity, yet its examples sell 152 on a base of 150. They are followed.
    remove: [examples]
    defines:
      long_term_limit:
        formula: min(quarter_of_base, capabilities.long_term, long_term_ceiling)

  - amend: short-term-offer
    based_on: baseline
    text: >-
      Short-term rights last a month. Together with the long-term rights already sold they may not exceed the quantity
      in [[financial-limit]], the limits in [[path-cap]], or what the path can carry, less margins, through any
      foreseeable outages of over 7 days. Stabilization is discontinued.
    remove: [assumed]
    sources: {Confidence level paper: [Summary, Short term TR quantity, Implementation examples]}
    defines:
      total_limit:
        formula: min(financial_limit, capabilities.short_term, path_ceiling)
    examples:
      - title: The paper's two tables of 14 months, for NY to ON and ON to MAN
        period: 2014-09..2015-10
        given:
          paths: |
            injection,withdrawal,summer_base
            NY,ON,900
            ON,MAN,150
          reviews: |
            period,history_from,history_to
            2014-09,2012-04,2014-03
          history_rent: |
            period,injection,withdrawal,value
            2014-09,NY,ON,350822
            2014-09,ON,MAN,124724
          history_congestion: |
            period,injection,withdrawal,value
            2014-09,NY,ON,312
            2014-09,ON,MAN,2811
          reviewed_base: |
            period,injection,withdrawal,value
            2014-09,NY,ON,150
            2014-09,ON,MAN,24
          capabilities: |
            period,injection,withdrawal,long_term,short_term,constrained
            2014-09..2015-10,NY,ON,2000,2000,2000
            2014-09..2015-10,ON,MAN,2000,2000,2000
          long_term_position: |
            period,injection,withdrawal,start_month,quantity
            2014-08,NY,ON,1,225
            2014-08,NY,ON,4,225
            2014-08,NY,ON,7,225
            2014-08,NY,ON,10,225
            2014-08,ON,MAN,1,38
            2014-08,ON,MAN,4,38
            2014-08,ON,MAN,7,38
            2014-08,ON,MAN,10,38
        expect:
          long_term_rights: |
            injection,withdrawal,start_month,period,value
            NY,ON,10,2014-09,225
            NY,ON,10,2014-10..2015-10,38
            NY,ON,1,2014-09..2014-12,225
            NY,ON,1,2015-01..2015-10,38
            NY,ON,4,2014-09..2015-03,225
            NY,ON,4,2015-04..2015-10,38
            NY,ON,7,2014-09..2015-06,225
            NY,ON,7,2015-07..2015-10,38
            ON,MAN,10,2014-09,38
            ON,MAN,10,2014-10..2015-10,6
            ON,MAN,1,2014-09..2014-12,38
            ON,MAN,1,2015-01..2015-10,6
            ON,MAN,4,2014-09..2015-03,38
            ON,MAN,4,2015-04..2015-10,6
            ON,MAN,7,2014-09..2015-06,38
            ON,MAN,7,2015-07..2015-10,6
          TR_short_term_offer: |
            injection,withdrawal,period,value
            NY,ON,2014-09,225
            NY,ON,2014-10..2014-12,412
            NY,ON,2015-01..2015-03,599
            NY,ON,2015-04..2015-06,786
            NY,ON,2015-07..2015-10,973
            ON,MAN,2014-09..2015-06,0
            ON,MAN,2015-07..2015-10,21
          total_rights: |
            injection,withdrawal,period,value
            NY,ON,2014-09..2015-10,1125
            ON,MAN,2014-09,152
            ON,MAN,2014-10..2014-12,120
            ON,MAN,2015-01..2015-03,88
            ON,MAN,2015-04..2015-06,56
            ON,MAN,2015-07..2015-10,45

  - insert: financial-limit
    section: Manual 4.4 (5)
    title: The quantity for financial balance
    text: Until the maintenance algorithm starts, the quantity is the ideal quantity of [[ideal-quantity]].
    sources: {Confidence level paper: [Summary, Maintenance algorithm]}
    defines:
      financial_limit:
        description: The most rights that financial balance allows on a path.
        per: [injection, withdrawal, period]
        unit: MW
        for_each: paths
        stated_in: financial_limits.quantity
        formula: ideal_quantity

  - insert: cumulative-difference
    section: Manual 4.4 (6)
    title: Rent less payments on each path
    text: The IESO keeps, for each path, a running total of the rent collected less the payments to holders.
    sources: {Confidence level paper: [Maintenance algorithm]}
    defines:
      cumulative_difference:
        description: Rent less payments on a path, up to the close of the period.
        per: [injection, withdrawal, period]
        unit: $
        round: {to: 0.01, ties: away-from-zero}
        for_each: paths
        stated_in: path_differences.amount
        formula: previous(cumulative_difference) + congestion_rent - sum(path_payout, over = [participant, hour])
    examples:
      - title: A month's rent and payments are added to the total
        period: 2015-06
        given:
          paths: &path |
            injection,withdrawal,summer_base,summer_ATC
            ON,NY,1000,1100
          path_differences: |
            period,injection,withdrawal,amount
            2015-05,ON,NY,1000
          congestion_rent: |
            injection,withdrawal,value
            ON,NY,300
          rights: |
            right,participant,injection,withdrawal,start,end,quantity
            R1,HOLDER,ON,NY,2015-06-01,2015-06-01,10
          prices: |
            date,hour,zone,price
            2015-06-01,1..24,ON,30
            2015-06-01,1..24,NY,32
        expect:
          cumulative_difference: |
            value
            820

  - amend: financial-limit
    based_on: TR-CONFIDENCE
    effective: tr_maintenance
    text: >-
      Each month the quantity moves from the month before, starting from the ideal quantity. It falls by the increment of
      [[maintenance-increment]] if the total in [[cumulative-difference]] three months earlier was below the path's
      dead-band. It rises by the increment if that total was above the dead-band and the clearing account was then above
      its reserve. December's figures change March, or January's do if the report for March is updated before its bid
      window. The quantity stays between zero and the summer available transfer capability.
    assumed: >-
      The paper's table leaves out a balance exactly at the threshold, which allows no increase. The balance is taken
      with the same lag as the total.
    defines:
      financial_limit:
        formula: max(0, min(paths.summer_ATC, previous(financial_limit) + maintenance_step))
      maintenance_step:
        description: The month's change in the quantity.
        per: [injection, withdrawal, period]
        unit: MW
        for_each: paths
        formula: >-
          if(reported_difference < dead_bands.lower, -maintenance_increment,
          if(reported_difference > dead_bands.upper and reported_balance > reserve_threshold, maintenance_increment, 0))
      reported_difference:
        description: The path's total of rent less payments that decides the period's step.
        per: [injection, withdrawal, period]
        unit: $
        formula: if(listed(updated_reports), previous(cumulative_difference, 2), previous(cumulative_difference, 3))
      reported_balance:
        description: The clearing account's balance at the same time.
        per: [period]
        unit: $
        formula: if(listed(updated_reports), previous(account_balance, 2), previous(account_balance, 3))
    checks:
      dead-band-runs-upward:
        guards: maintenance_step
        for_each: dead_bands
        require: dead_bands.lower <= dead_bands.upper
        message: the dead-band's lower limit is above its upper limit
        hint: Swap them, or correct a sign.
    examples:
      - title: Updated before the bid window, January's figures change March as well as April
        period: 2017-03..2017-04
        given:
          paths: *path
          dead_bands: |
            injection,withdrawal,lower,upper
            ON,NY,-500,500
          updated_reports: |
            period
            2017-03
          cumulative_difference: &differences |
            period,injection,withdrawal,value
            2016-12,ON,NY,0
            2017-01,ON,NY,-600
          account_balance: &balances |
            period,value
            2016-12..2017-01,30000000
          maintenance_increment: &increment |
            period,injection,withdrawal,value
            2017-03..2017-04,ON,NY,40
        expect:
          maintenance_step: |
            period,value
            2017-03..2017-04,-40
      - title: A dead-band that runs downward is refused
        period: 2017-03
        given:
          paths: *path
          dead_bands: |
            injection,withdrawal,lower,upper
            ON,NY,500,-500
          cumulative_difference: *differences
          account_balance: *balances
          maintenance_increment: *increment
        refused:
          maintenance_step: lower limit is above
      - title: Each row of the dead-band table, a balance exactly at the threshold, and the summer limit
        period: 2017-03..2017-08
        given:
          paths: *path
          path_quantities: |
            period,injection,withdrawal,base,ideal
            2017-02,ON,NY,600,1050
          dead_bands: |
            injection,withdrawal,lower,upper
            ON,NY,-500,500
          cumulative_difference: |
            period,injection,withdrawal,value
            2016-12,ON,NY,500
            2017-01,ON,NY,-500.01
            2017-02..2017-05,ON,NY,500.01
          account_balance: |
            period,value
            2016-12..2017-01,30000000
            2017-02,20000000
            2017-03..2017-05,20000000.01
          maintenance_increment: |
            period,injection,withdrawal,value
            2017-03..2017-08,ON,NY,40
          history_rent: period,injection,withdrawal,value
          history_congestion: period,injection,withdrawal,value
          reviewed_base: period,injection,withdrawal,value
        expect:
          financial_limit: |
            period,value
            2017-03,1050
            2017-04..2017-05,1010
            2017-06,1050
            2017-07,1090
            2017-08,1100

  - insert: maintenance-increment
    effective: tr_maintenance
    section: Manual 4.4 (7)
    title: The increment
    text: >-
      The increment is a share of the rights valid in the month before, or a share of the summer available transfer
      capability above the base quantity, or a tenth of the base quantity up to 25 MW.
    assumed: >-
      The paper does not state its rounding. The increment is rounded to the nearest MW, so at 4% a path of 12 rights or
      fewer never moves. IESO seems to carry fractions instead: its limit on MAN to ON went from 5 to 7 between October
      2025 and June 2026.
    sources: {Confidence level paper: [Maintenance algorithm]}
    defines:
      maintenance_increment:
        description: The size of one step.
        per: [injection, withdrawal, period]
        unit: MW
        round: {to: 1, ties: away-from-zero}
        for_each: paths
        formula: >-
          if(increment_method == "last_month", increment_rate * max(sum(rights_held, over = participant), over = date,
          from = period - 1, to = period - 1),
          if(increment_method == "headroom", increment_rate * max(0, paths.summer_ATC - base_quantity),
          min(10% * base_quantity, 25)))
    examples:
      - title: 4% of last month's 940 rights
        period: 2017-03
        given: &increments
          paths: *path
          base_quantity: |
            injection,withdrawal,value
            ON,NY,600
          rights: |
            right,participant,injection,withdrawal,start,end,quantity
            R1,HOLDER,ON,NY,2016-10-01,2017-09-30,600
            R2,OTHER,ON,NY,2017-02-01,2017-02-28,340
        expect:
          maintenance_increment: |
            value
            38
      - title: 4% of the 500 MW above the base quantity
        period: 2017-03
        set: {increment_method: headroom}
        given: *increments
        expect:
          maintenance_increment: |
            value
            20
      - title: A tenth of the base quantity, held to 25 MW
        period: 2017-03
        set: {increment_method: base}
        given: *increments
        expect:
          maintenance_increment: |
            value
            25

  - insert: monthly-path-report
    effective: tr_maintenance
    section: Manual 4.4 (8)
    title: The monthly report by path
    text: >-
      Each month the IESO publishes every path's rent and payments, for the month and in total, and the report before an
      auction shows the increments. Dead-bands and increments are set at least a month before the algorithm starts.
    sources: {Confidence level paper: [Summary, Maintenance algorithm]}

  - amend: long-term-offer
    based_on: TR-CONFIDENCE
    effective: tr_maintenance
    text: >-
      Long-term rights last a year and start in January, April, July and October. Each auction offers a quarter of the
      base quantity, within [[path-cap]], and no more than the path can carry, less margins, through any foreseeable
      outages of over 30 days, inside Ontario or outside. With the long-term rights still valid it may not exceed the
      quantity in [[financial-limit]].
    defines:
      long_term_limit:
        formula: min(quarter_of_base, capabilities.long_term, long_term_ceiling, max(0, financial_limit - continuing_rights))
    examples:
      - title: A low quantity cuts the long-term offer and leaves no short-term one
        period: 2017-04
        given:
          paths: *path
          base_quantity: |
            injection,withdrawal,value
            ON,NY,600
          financial_limit: |
            injection,withdrawal,value
            ON,NY,340
          capabilities: &capabilities |
            injection,withdrawal,long_term,short_term,constrained
            ON,NY,2000,2000,2000
          long_term_position: |
            period,injection,withdrawal,start_month,quantity
            2017-03,ON,NY,1,150
            2017-03,ON,NY,4,150
            2017-03,ON,NY,10,150
        expect:
          TR_long_term_offer: |
            value
            40
          TR_short_term_offer: |
            value
            0

  - amend: short-term-offer
    based_on: TR-CONFIDENCE
    effective: tr_maintenance
    text: >-
      Short-term rights last a month. Together with the long-term rights already sold they may not exceed the quantity
      in [[financial-limit]], the limits in [[path-cap]], the summer available transfer capability, or what the path can
      carry, less margins, through any foreseeable outages of over 7 days.
    defines:
      total_limit:
        formula: min(financial_limit, capabilities.short_term, path_ceiling, paths.summer_ATC)
    examples:
      - title: Even a stated quantity is held to the summer capability
        period: 2017-05
        given:
          paths: *path
          financial_limit: |
            injection,withdrawal,value
            ON,NY,1500
          capabilities: *capabilities
        expect:
          total_limit: |
            value
            1100
