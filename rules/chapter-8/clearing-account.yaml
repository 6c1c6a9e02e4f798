provisions:
  - id: clearing-account
    section: Ch.8 s.4.18.1
    title: The clearing account
    text: >-
      The IESO keeps a clearing account for transmission rights. From one period to the next it carries its balance, what
      it has borrowed, and what it owes participants for past recoveries.
    assumed: >-
      The sources give no order to a period's entries. Shortfalls are met first, from the opening balance and forfeits.
      Then any surplus repays borrowing, then the recovery does, and the disbursement comes last.
    sources: {MR-00276: [4.18.1]}
    defines:
      account_balance:
        description: The clearing account's balance at the close of the period.
        per: [period]
        unit: $
        round: &cents {to: 0.01, ties: away-from-zero}
        output: figure
        stated_in: account_position.balance
        formula: >-
          previous(account_balance) + account_rent + account_forfeits + auction_revenue + new_borrowing
          - account_payouts - auction_shortfall - repayment - sum(TR_reimbursement, over = participant)
          - account_disbursement
      account_borrowed:
        description: What the account has borrowed and not repaid, with interest, at the close of the period.
        per: [period]
        unit: $
        round: *cents
        output: figure
        stated_in: account_position.borrowed
        formula: borrowing_due - recoveries.amount - repayment
      account_owed:
        description: What the account owes a participant for past recoveries at the close of the period.
        per: [participant, period]
        unit: $
        round: *cents
        output: figure
        stated_in: account_debts.amount
        formula: reimbursable - reimbursement_share
    examples:
      - title: A shortfall is borrowed, partly recovered, and made good by a later surplus
        period: 2010-06..2010-08
        given:
          account_position: |
            period,balance,borrowed
            2010-05,100,0
          account_rent: |
            period,value
            2010-06,200
            2010-07,0
            2010-08,1000
          account_payouts: |
            period,value
            2010-06,900
            2010-07,0
            2010-08,100
          interest: |
            period,amount
            2010-07,6
          recoveries: |
            period,amount
            2010-07,400
          meter: |
            date,hour,participant,point,injected,withdrawn
            2010-07-01,1,A,P1,0,3
            2010-07-01,1,B,P2,0,1
          auction_results: period,auction,purchases,resales,forfeits
          disbursements: period,amount,volumes_from,volumes_to
        expect:
          account_balance: |
            period,value
            2010-06,0
            2010-07,0
            2010-08,294
          account_borrowed: |
            period,value
            2010-06,600
            2010-07,206
            2010-08,0
          account_owed: |
            participant,period,value
            A,2010-07,300
            B,2010-07,100
            A,2010-08,0
          TR_reimbursement: |
            participant,period,value
            A,2010-08,300
            B,2010-08,100

  - id: account-rent
    section: Ch.8 s.4.18.1.1
    title: Rent is credited
    text: The account is credited with the congestion rent of [[congestion-rent]].
    sources: {MR-00276: [4.18.1.1]}
    defines:
      account_rent:
        description: The period's rent on all paths.
        per: [period]
        unit: $
        formula: sum(congestion_rent, over = [injection, withdrawal, period], from = period, to = period)
    examples:
      - title: Rent is netted over paths
        period: 2010-06
        given:
          congestion_rent: |
            injection,withdrawal,value
            ON,NY,1200
            NY,ON,-250
        expect:
          account_rent: |
            value
            950

  - id: account-forfeits
    section: Ch.8 s.4.18.1.1A
    title: Forfeits are credited
    text: The account is credited with the deposits that defaulting bidders forfeit.
    assumed: The source points to s.4.20.1A and 4.20.1B, which it omits. They are read as their renewed counterparts are.
    sources: {MR-00276: [4.18.1.1A]}
    defines:
      account_forfeits:
        description: The period's forfeits.
        per: [period]
        unit: $
        formula: sum(auction_results.forfeits, over = auction)
    examples:
      - title: Forfeits of two auctions
        period: 2010-06
        given:
          auction_results: &two-auctions |
            auction,purchases,resales,forfeits
            LONG,500,200,10
            SHORT,100,130,5
        expect:
          account_forfeits: |
            value
            15

  - id: account-auction-revenue
    section: Ch.8 s.4.18.1.2
    title: Auction revenue is credited
    text: Subject to s.4.19.7, the account is credited with each auction's net revenue, settled under [[auction-settlement]].
    defects:
      - The source makes this subject to s.4.19.7, but its s.4.19 ends at s.4.19.6. No condition is applied.
    sources: {MR-00276: [4.18.1.2]}
    defines:
      auction_revenue:
        description: The net revenue of the period's auctions that had one.
        per: [period]
        unit: $
        formula: sum(max(0, auction_results.purchases - auction_results.resales), over = auction)
    examples:
      - title: One auction's loss is not netted against another's revenue
        period: 2010-06
        given:
          auction_results: *two-auctions
        expect:
          auction_revenue: |
            value
            300

  - id: account-payouts
    section: Ch.8 s.4.18.1.3
    title: Payments to holders are debited
    text: The account is debited with the payments to holders under [[payout-rate]].
    sources: {MR-00276: [4.18.1.3]}
    defines:
      account_payouts:
        description: The period's payments to holders.
        per: [period]
        unit: $
        formula: sum(TRSC, over = [participant, hour])
    examples:
      - title: The account pays the rounded hourly amounts
        period: 2010-06
        given:
          TRSC: |
            date,hour,participant,value
            2010-06-01,1..3,HOLDER,0.01
        expect:
          account_payouts: |
            value
            0.03

  - id: account-resales
    section: Ch.8 s.4.18.1.4
    title: Payments for resold rights are debited
    text: The account is debited with what it must pay, under [[auction-shortfall]], to holders who resell rights.
    sources: {MR-00276: [4.18.1.4]}

  - id: account-disbursement
    section: Ch.8 s.4.18.1.5
    title: Disbursements are debited
    text: The account is debited with what the Board authorizes under [[disbursement-authority]].
    sources: {MR-00276: [4.18.1.5]}
    defines:
      account_disbursement:
        description: The period's disbursement.
        per: [period]
        unit: $
        formula: disbursements.amount
    examples:
      - title: A disbursement may take the balance down to the reserve
        period: 2010-06
        given: &quiet-month
          account_position: &above-reserve |
            period,balance,borrowed
            2010-05,20000500,0
          account_rent: &nothing |
            value
            0
          account_payouts: *nothing
          auction_results: auction,purchases,resales,forfeits
          recoveries: amount
          meter: date,hour,participant,point,injected,withdrawn
          disbursements: |
            amount,volumes_from,volumes_to
            500,2010-05,2010-05
        expect:
          account_balance: |
            value
            20000000

  - id: disbursement-authority
    section: Ch.8 s.4.18.2
    title: The Board may order a disbursement
    text: >-
      Subject to [[account-reserve]], the Board may at any time authorize funds to be taken from the account to offset
      the transmission service charges that Ch.9 s.3.6.3 refers to.
    sources: {MR-00276: [4.18.2], MR-00443: [4.18.2]}

  - id: account-reserve
    section: Ch.8 s.4.18.3
    title: The reserve threshold
    text: The Board sets a reserve threshold for the account. No disbursement may take the balance below it.
    sources: {MR-00276: [4.18.3]}
    checks:
      disbursement-leaves-the-reserve:
        guards: account_disbursement
        for_each: disbursements
        require: disbursements.amount == 0 or disbursements.amount <= disbursable
        message: the disbursement would take the balance below the reserve
        hint: Lower it to at most the period's value of disbursable.
    defines:
      disbursable:
        description: The most that can be disbursed.
        per: [period]
        unit: $
        formula: >-
          max(0, previous(account_balance) + account_forfeits + new_borrowing - shortfall
          + surplus - repayment - sum(TR_reimbursement, over = participant) - reserve_threshold)
    examples:
      - title: One cent below the reserve is refused
        period: 2010-06
        set: {reserve_threshold: 20000000.01}
        given: *quiet-month
        expect:
          disbursable: |
            value
            499.99
        refused:
          account_balance: below the reserve
