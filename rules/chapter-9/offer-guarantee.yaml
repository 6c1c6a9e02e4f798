provisions:
  - id: guarantee-offsetting-exports
    section: Ch.9 s.3.8A.3
    title: Exports that cancel an offer guarantee
    text: >-
      An intertie offer guarantee is taken back under [[guarantee-offset]] where the importer, or a participant that the
      market assessment unit finds it shares the guarantee with, also has an export scheduled at the same time. This
      includes an import carried from the schedule of record into real time. A participant may dispute such a finding
      under Chapter 3.
    sources: {MR-00393: [3.8A.3, 3.8A.3.1, 3.8A.3.2, 3.8A.3.3]}
    defines:
      offsetting_exports:
        description: The exports that count against guarantees.
        per: [participant, hour]
        unit: MWh
        formula: sum(AQEW, over = [point, interval], where = points.kind == "intertie")
    examples:
      - title: A linked wheel is not an export here
        period: 2010-06-01
        given:
          points: |
            point,kind,zone
            X1,intertie,NY
            W1,linked_wheel,NY
          meter: |
            hour,participant,point,injected,withdrawn
            1,TRADER,X1,0,30
            1,TRADER,W1,0,50
        expect:
          offsetting_exports: |
            participant,hour,value
            TRADER,1,30

  - id: guarantee-offset
    section: Ch.9 s.3.8A.4
    title: The amount of a guarantee that is taken back
    text: >-
      A guarantee is reduced in the ratio of the exports in [[guarantee-offsetting-exports]] to the guaranteed imports,
      and at most to nothing. Both are totalled for the hour over the participant's group. A participant in no group
      stands alone.
    assumed: >-
      The sources cite this section but omit it. Imports and exports are matched by the hour, where s.3.8A.3 speaks of
      the same interval, and a linked wheel is not counted as an export.
    defines:
      IOG_offset:
        description: Intertie offer guarantee taken back
        per: [participant, hour]
        unit: $
        round: {to: 0.01, ties: away-from-zero}
        output: amount
        formula: -guarantees.credit * min(1, exported_share)
      exported_share:
        description: Exports as a share of guaranteed imports.
        per: [participant, hour]
        unit: 1
        formula: >-
          if(listed(affiliates), group_exports[group = affiliates.group] / group_imports[group = affiliates.group],
          offsetting_exports / guarantees.quantity)
      group_exports:
        description: A group's exports that count against guarantees.
        per: [group, hour]
        unit: MWh
        formula: sum(offsetting_exports, over = participant, where = listed(affiliates) and affiliates.group == group)
      group_imports:
        description: A group's guaranteed imports.
        per: [group, hour]
        unit: MWh
        formula: sum(guarantees.quantity, over = participant, where = listed(affiliates) and affiliates.group == group)
    checks:
      guarantee-has-a-quantity:
        guards: IOG_offset
        for_each: guarantees
        require: guarantees.quantity > 0
        message: a guarantee's quantity must be above zero
        hint: Give the energy imported under it, or delete the row.
    examples:
      - title: An affiliate's export counts, and no more than the whole credit is lost
        period: 2010-06-01
        given:
          points: |
            point,kind,zone
            X1,intertie,NY
          affiliates: |
            participant,group
            IMPORTER,G
            SISTER,G
          guarantees: |
            hour,participant,credit,quantity
            1,IMPORTER,100,30
            1,LONER,80,10
          meter: |
            hour,participant,point,injected,withdrawn
            1,SISTER,X1,0,10
            1,LONER,X1,0,25
        expect:
          IOG_offset: |
            participant,hour,value
            IMPORTER,1,-33.33
            LONER,1,-80.00
