provisions:
  - id: congestion-rent
    section: Ch.9 s.3.6.2
    title: Congestion rent
    text: >-
      The rent at an intertie is the difference between its zone's price and Ontario's, times the net energy withdrawn
      there. It counts on the path from Ontario to the zone when that difference is above zero, and otherwise on the path
      from the zone to Ontario, whichever way the energy flows. It is gross: payments to holders are not taken off.
    assumed: >-
      The sources cite this section without its formula. It is rebuilt from the confidence level paper's account of how
      rent is put on paths, using the zones' prices and never a supplied ICP.
    sources: {Confidence level paper: [Initial ideal quantity]}
    defines:
      congestion_rent:
        description: Congestion rent collected on a path
        per: [injection, withdrawal, period]
        unit: $
        round: {to: 0.01, ties: away-from-zero}
        output: amount
        formula: >-
          sum(if(injection == "ON", export_rent[zone = withdrawal], 0)
          + if(withdrawal == "ON", import_rent[zone = injection], 0), over = hour)
      export_rent:
        description: The rent at a zone while exports are congested.
        per: [zone, hour]
        unit: $
        formula: sum(max(0, EMP - EMP[zone = "ON"]) * net_exports, over = interval)
      import_rent:
        description: The rent at a zone while imports are congested.
        per: [zone, hour]
        unit: $
        formula: sum(min(0, EMP - EMP[zone = "ON"]) * net_exports, over = interval)
      net_exports:
        description: Energy withdrawn less energy injected at a zone's interties.
        per: [zone, interval]
        unit: MWh
        formula: >-
          sum(AQEW - AQEI, over = [participant, point],
          where = points.kind in ["intertie", "linked_wheel"] and points.zone == zone)
    examples:
      - title: An export against import congestion lowers the rent on the import path
        period: 2010-06
        given:
          points: |
            point,kind,zone
            X1,intertie,NY
          prices: |
            date,hour,zone,price
            2010-06-01,1,ON,30
            2010-06-01,1,NY,42
            2010-06-01,2,ON,30
            2010-06-01,2,NY,25
          meter: |
            date,hour,participant,point,injected,withdrawn
            2010-06-01,1,TRADER,X1,0,100
            2010-06-01,2,TRADER,X1,60,0
            2010-06-01,2,OTHER,X1,0,10
        expect:
          congestion_rent: |
            injection,withdrawal,value
            ON,NY,1200.00
            NY,ON,250.00
