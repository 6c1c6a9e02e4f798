provisions:
  - id: recovery-charge
    section: Ch.9 s.4.8.1.7
    title: The charge that recovers borrowing
    text: >-
      At the end of a billing period the IESO recovers from participants, in the shares of [[recovery-shares]], the
      funds that it borrowed for the clearing account and the interest on them, in the preceding period.
    assumed: >-
      The source does not say how shares are rounded. They are rounded as a disbursement's are. The data gives each
      recovery and its period, which may also be later than the one after the borrowing.
    sources: {MR-00443: [4.8.1, 4.8.1.7]}
    defines:
      TR_recovery:
        description: Recovery of the clearing account's borrowing
        per: [participant, period]
        unit: $
        round: {to: 0.01, ties: away-from-zero}
        output: amount
        formula: >-
          -apportion(recoveries.amount, by = recovery_share, over = participant, step = 0.01,
          order = [descending(remainder), ascending(participant)])
    checks:
      recovery-follows-the-borrowing:
        guards: repayment
        for_each: recoveries
        require: recoveries.amount <= previous(account_borrowed) + interest.amount
        severity: warning
        message: the recovery is more than was borrowed by the end of the preceding period, with interest
        hint: Check its period. Funds are recovered after the period in which they are borrowed.
    examples:
      - title: A recovery in the month of the borrowing draws a warning
        period: 2010-06
        given:
          account_position: |
            period,balance,borrowed
            2010-05,0,0
          account_rent: |
            value
            0
          account_payouts: |
            value
            100
          recoveries: |
            amount
            100
          auction_results: auction,purchases,resales,forfeits
          TR_recovery: participant,value
          disbursements: amount,volumes_from,volumes_to
        warned:
          account_borrowed: the preceding period
      - title: The larger remainder bears the spare cent
        period: 2010-06
        given:
          recoveries: |
            amount
            100.00
          meter: |
            date,hour,participant,point,injected,withdrawn
            2010-06-01,1,A,P1,0,1
            2010-06-01,1,B,P2,0,2
        expect:
          TR_recovery: |
            participant,value
            A,-33.33
            B,-66.67

  - id: borrowing-after-default
    section: Ch.9 s.6.14.5.1
    title: Borrowing caused by a default
    text: >-
      What the IESO borrows because a participant failed to pay is recovered first from that participant and then, if
      need be, by the default levy of Chapter 2.
    sources: {MR-00443: [6.14.5, 6.14.5.1]}

  - id: recovery-shares
    section: Ch.9 s.6.14.5.2
    title: Each participant's share of a recovery
    text: >-
      What the IESO borrows for the clearing account is repaid first under [[rent-surplus]] and [[auction-surplus]]. The
      rest is recovered from participants by the energy that each withdrew, at all points, in the period of the invoice.
    sources: {MR-00443: [6.14.5.2]}
    defines:
      TRCAR:
        description: The amount recovered.
        per: [period]
        unit: $
        formula: recoveries.amount
      invoice_withdrawals:
        description: The energy withdrawn in the period of the invoice.
        per: [participant, point, period]
        unit: MWh
        formula: sum(monthly_withdrawals, over = period, from = period, to = period)
      recovery_share:
        description: A participant's exact share.
        per: [participant, period]
        unit: $
        formula: >-
          TRCAR * (sum(invoice_withdrawals, over = point) / sum(invoice_withdrawals, over = [participant, point]))
    examples:
      - title: Only the period's own withdrawals count
        period: 2010-06
        given:
          recoveries: |
            amount
            90
          meter: |
            date,hour,participant,point,injected,withdrawn
            2010-05-31,24,A,P1,0,500
            2010-06-01,1,A,P1,0,1
            2010-06-01,1,B,P2,0,8
        expect:
          recovery_share: |
            participant,value
            A,10
            B,80
