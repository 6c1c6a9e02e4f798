provisions:
  - id: disbursement-credit
    section: Ch.9 s.4.7.1
    title: Disbursements from the clearing account
    text: >-
      A disbursement ordered under [[disbursement-authority]] is paid to participants as a monthly amount, in the shares
      of [[disbursement-shares]].
    assumed: >-
      The source does not say how shares are rounded. Each is rounded down to the cent, and the spare cents go to the
      largest remainders, ties to the id that sorts first, so that the shares add up exactly.
    defects:
      - >-
        The source speaks of the periods before the current one. In practice the two windows differ and may include it,
        so the data states them. Neither may end later.
    sources: {MR-00443: [4.7.1]}
    defines:
      TRCAC:
        description: Share of a clearing account disbursement
        per: [participant, period]
        unit: $
        round: {to: 0.01, ties: away-from-zero}
        output: amount
        formula: >-
          apportion(disbursements.amount, by = disbursement_share, over = participant, step = 0.01,
          order = [descending(remainder), ascending(participant)])
    checks:
      volumes-are-not-from-later-periods:
        guards: TRCAC
        for_each: disbursements
        require: disbursements.amount == 0 or disbursements.volumes_to <= period
        message: volumes_to is later than the period of the disbursement
        hint: End the volume window in that period or before it.
    examples:
      - title: Volumes from a later month are refused
        period: 2010-06
        given:
          disbursements: |
            amount,volumes_from,volumes_to
            1.00,2010-07,2010-07
          meter: |
            date,hour,participant,point,injected,withdrawn
            2010-07-01,1,A,P1,0,5
        refused:
          TRCAC: volumes_to is later
      - title: Three equal shares of a dollar
        period: 2010-06
        given:
          disbursements: |
            amount,volumes_from,volumes_to
            1.00,2010-06,2010-06
          meter: |
            date,hour,participant,point,injected,withdrawn
            2010-06-01,1,C,P3,0,5
            2010-06-01,1,A,P1,0,5
            2010-06-01,1,B,P2,0,5
        expect:
          TRCAC: |
            participant,value
            A,0.34
            B,0.33
            C,0.33

  - id: disbursement-shares
    section: Ch.9 s.4.7.2
    title: Each participant's share of a disbursement
    text: A disbursement is shared by the energy that each participant withdrew, at all points, in the volume window.
    sources: {MR-00443: [4.7.2]}
    defines:
      TRCAD:
        description: The disbursement.
        per: [period]
        unit: $
        formula: disbursements.amount
      window_withdrawals:
        description: The energy withdrawn in the volume window.
        per: [participant, point, period]
        unit: MWh
        formula: >-
          sum(monthly_withdrawals, over = period, from = disbursements.volumes_from, to = disbursements.volumes_to)
      disbursement_share:
        description: A participant's exact share.
        per: [participant, period]
        unit: $
        formula: >-
          TRCAD * (sum(window_withdrawals, over = point) / sum(window_withdrawals, over = [participant, point]))
    examples:
      - title: Exports count like any withdrawal, and only inside the window
        period: 2010-06
        given:
          disbursements: |
            amount,volumes_from,volumes_to
            1000,2010-04,2010-05
          meter: |
            date,hour,participant,point,injected,withdrawn
            2010-04-01,1,TOWN,T1,0,30
            2010-05-01,1,TRADER,X1,0,10
            2010-06-01,1,TRADER,X1,0,500
        expect:
          TRCAC: |
            participant,value
            TOWN,750.00
            TRADER,250.00
      - title: A month of the window with no meter rows is not taken as zero
        period: 2010-06
        given:
          disbursements: |
            amount,volumes_from,volumes_to
            1000,2010-04,2010-05
          meter: |
            date,hour,participant,point,injected,withdrawn
            2010-05-01,1,TRADER,X1,0,10
        refused:
          TRCAC: meter has no rows in 2010-04
