provisions:
  - id: path-history
    section: Manual 4.4 (1A)
    title: A path's history
    text: >-
      A review measures each path over a past window: the flow scheduled in its direction, and the size of the intertie
      congestion price in the hours congested in that direction.
    assumed: >-
      The paper uses these measures for months before its plan without defining them. A flow is not netted against the
      other direction, and an hour's congestion price is the mean of its twelve.
    sources: {Confidence level paper: [Base quantity, Initial ideal quantity]}
    defines:
      path_flow:
        description: The flow scheduled on a path.
        per: [injection, withdrawal, hour]
        unit: MW
        formula: >-
          (if(injection == "ON", zone_exports[zone = withdrawal], 0)
          + if(withdrawal == "ON", zone_imports[zone = injection], 0)) / duration(hour)
      path_congestion:
        description: The size of the congestion price in a path's direction.
        per: [injection, withdrawal, hour]
        unit: $/MWh
        formula: >-
          if(listed(paths),
          max(0, if(injection == "ON", hourly_ICP[zone = withdrawal], -hourly_ICP[zone = injection])), 0)
      zone_exports:
        description: The energy scheduled out to a zone.
        per: [zone, hour]
        unit: MWh
        formula: >-
          sum(AQEW, over = [participant, point, interval],
          where = points.kind in ["intertie", "linked_wheel"] and points.zone == zone)
      zone_imports:
        description: The energy scheduled in from a zone.
        per: [zone, hour]
        unit: MWh
        formula: >-
          sum(AQEI, over = [participant, point, interval],
          where = points.kind in ["intertie", "linked_wheel"] and points.zone == zone)
      hourly_ICP:
        description: A zone's congestion price for the hour.
        per: [zone, hour]
        unit: $/MWh
        formula: mean(ICP, over = interval)
    examples:
      - title: Each direction has its own flow, and only one is congested
        period: 2012-04-01
        given:
          paths: |
            injection,withdrawal,summer_base
            ON,NY,1000
            NY,ON,900
          points: |
            point,kind,zone
            X1,intertie,NY
          prices: |
            hour,zone,price
            1..24,ON,30
            1..24,NY,26
          meter: |
            hour,participant,point,injected,withdrawn
            1,TRADER,X1,120,20
        expect:
          path_flow: |
            injection,withdrawal,hour,value
            NY,ON,1,120
            ON,NY,1,20
          path_congestion: |
            injection,withdrawal,hour,value
            NY,ON,1,4
            ON,NY,1,0
