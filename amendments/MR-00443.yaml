format: 2
id: MR-00443
title: Clearing account disbursements by transmission charges
subject: Transmission rights
status: approved
effective: 2021-05-01
assumed: The source leaves the date blank. May 2021 is the first period known to use the method.
history:
  - {version: 1.0, date: 2020-04-01, reason: Drafted for comment}
  - {version: 2.0, date: 2020-05-19, reason: Drafted for the Technical Panel}
  - {version: 3.0, date: 2020-05-28, reason: Published for comment}
  - {version: 4.0, date: 2020-06-18, reason: Put to the Technical Panel's vote}
explanation: |
  The clearing account's surplus was shared by energy withdrawn, so an export earned as much of it as a load did. In May 2017 the Market Surveillance Panel recommended sharing it by transmission service charges paid. A report by the Brattle Group went further, and would have given it all to Ontario's consumers.

  This amendment follows the Panel. A disbursement is split into a pool for loads and a pool for exporters, in the ratio of the charges that each side paid, and each pool is shared by energy. Borrowing is recovered in the same way.
defects:
  - The header cites Ch.7 s.4.8.2 where Ch.8 s.4.18.2 is meant, and Ch.8 s.4.8 where s.4.18 is.
  - The new s.4.7.1.1 and s.4.7.1.2 cite a s.4.7.3, which the source does not show.

tables:
  transmission_charges:
    description: Transmission service charges paid. Types other than 650 to 653 are ignored.
    keys: [period, participant, charge_type]
    columns:
      amount: {unit: $, decimals: 2, absent: zero}

changes:
  - amend: disbursement-authority
    based_on: baseline
    text: >-
      Subject to [[account-reserve]], the Board may at any time authorize funds to be taken from the account, as Ch.9
      s.3.6.3 provides, to offset transmission service charges.

  - insert: load-pool
    section: Ch.9 s.4.7.1.1
    title: The pool for loads
    text: >-
      The part of a disbursement that matches provincial transmission charges (types 650, 651 and 652) is shared by
      energy withdrawn at points other than interties.
    sources: {MR-00443: [4.7.1.1]}
    defines:
      is_provincial_charge:
        description: Whether a charge counts toward the pool for loads.
        per: [charge_type]
        unit: condition
        formula: charge_type in ["650", "651", "652"]
      is_load:
        description: Whether withdrawals at a point share in the pool for loads.
        per: [point]
        unit: condition
        formula: points.kind in ["dispatchable", "non_dispatchable"]
    examples:
      - title: Other types of charge are ignored
        period: 2021-05
        given:
          transmission_charges: &charges |
            period,participant,charge_type,amount
            2021-04..2021-05,TOWN,650,60
            2021-04..2021-05,TOWN,652,30
            2021-04..2021-05,TOWN,150,999
            2021-04,TRADER,653,10
            2021-05,TRADER,653,30
          disbursements: &disbursement |
            amount,volumes_from,volumes_to,charges_from,charges_to
            1000,2021-05,2021-05,2021-04,2021-04
        expect:
          TRCAD_L: |
            value
            900

  - insert: export-pool
    section: Ch.9 s.4.7.1.2
    title: The pool for exporters
    text: The part of a disbursement that matches export transmission charges (type 653) is shared by energy withdrawn at interties.
    sources: {MR-00443: [4.7.1.2]}
    defines:
      is_export_charge:
        description: Whether a charge counts toward the pool for exporters.
        per: [charge_type]
        unit: condition
        formula: charge_type == "653"
      is_export:
        description: Whether withdrawals at a point share in the pool for exporters.
        per: [point]
        unit: condition
        formula: points.kind in ["intertie", "linked_wheel"]
    examples:
      - title: A tenth of the charges makes a tenth of the disbursement
        period: 2021-05
        given:
          transmission_charges: *charges
          disbursements: *disbursement
        expect:
          TRCAD_E: |
            value
            100

  - amend: disbursement-shares
    based_on: baseline
    text: >-
      A disbursement is split between the pools of [[load-pool]] and [[export-pool]] by the charges paid in the charge
      window. Each pool is shared by the energy that each participant withdrew, at that pool's points, in the volume window.
    assumed: >-
      The source speaks of those who have paid a charge, but divides by everyone's volume. Everyone who withdrew takes
      part, with or without a charge of their own. The renewed Chapter 9 is not in the sources, so the method is kept
      after Market Renewal.
    defects:
      - The source writes SOEW where SQEW is meant.
    defines:
      window_charges:
        description: The charges that everyone paid in the charge window.
        per: [charge_type, period]
        unit: $
        formula: >-
          sum(transmission_charges.amount, over = [participant, period],
          from = disbursements.charges_from, to = disbursements.charges_to)
      TRCAD_L:
        description: The pool for loads.
        per: [period]
        unit: $
        formula: >-
          TRCAD * (sum(window_charges, over = charge_type, where = is_provincial_charge)
          / sum(window_charges, over = charge_type, where = is_provincial_charge or is_export_charge))
      TRCAD_E:
        description: The pool for exporters.
        per: [period]
        unit: $
        formula: TRCAD - TRCAD_L
      disbursement_share:
        formula: >-
          TRCAD_L * (sum(window_withdrawals, over = point, where = is_load)
          / sum(window_withdrawals, over = [participant, point], where = is_load))
          + TRCAD_E * (sum(window_withdrawals, over = point, where = is_export)
          / sum(window_withdrawals, over = [participant, point], where = is_export))
    checks:
      charges-are-not-from-later-periods:
        guards: TRCAD_L
        for_each: disbursements
        require: TRCAD == 0 or disbursements.charges_to <= period
        message: charges_to is later than the period of the disbursement
        hint: End the charge window in that period or before it.
      disbursement-has-charges:
        guards: TRCAD_L
        for_each: disbursements
        require: TRCAD == 0 or sum(window_charges, over = charge_type, where = is_provincial_charge or is_export_charge) != 0
        message: the charges of types 650 to 653 add up to zero in the charge window, so the disbursement cannot be split
        hint: Check the periods and types in transmission_charges.
      disbursement-pools-have-volume:
        guards: disbursement_share
        for_each: disbursements
        require: >-
          (TRCAD_L == 0 or sum(window_withdrawals, over = [participant, point], where = is_load) > 0)
          and (TRCAD_E == 0 or sum(window_withdrawals, over = [participant, point], where = is_export) > 0)
        message: a pool of the disbursement has money, but no one withdrew energy at its points in the volume window
        hint: Check that meter holds both loads and exports, and the kinds in points.
    examples:
      - title: An exporter with half the energy and a tenth of the charges gets a tenth
        period: 2021-05
        given:
          points: &points |
            point,kind,zone
            T1,non_dispatchable,ON
            M1,dispatchable,ON
            X1,intertie,NY
          transmission_charges: *charges
          disbursements: *disbursement
          meter: &meter |
            date,hour,participant,point,injected,withdrawn
            2021-05-01,1,TOWN,T1,0,20
            2021-05-01,1,MILL,M1,0,10
            2021-05-01,1,TRADER,X1,0,30
        expect:
          TRCAC: |
            participant,value
            TOWN,600.00
            MILL,300.00
            TRADER,100.00
      - title: Charges from a later month are refused
        period: 2021-05
        given:
          transmission_charges: |
            period,participant,charge_type,amount
            2021-06,TOWN,650,60
          disbursements: |
            amount,volumes_from,volumes_to,charges_from,charges_to
            1000,2021-05,2021-05,2021-06,2021-06
        refused:
          TRCAD_L: charges_to is later
      - title: A pool with money and no volume is refused
        period: 2021-05
        given:
          points: *points
          transmission_charges: *charges
          disbursements: *disbursement
          meter: |
            date,hour,participant,point,injected,withdrawn
            2021-05-01,1,TOWN,T1,0,20
        refused:
          TRCAC: a pool of the disbursement has money

  - renumber: recovery-charge
    section: Ch.9 s.4.8.3.4
    sources: {MR-00443: [4.8.1, 4.8.1.7, 4.8.3, 4.8.3.4]}

  - amend: recovery-shares
    based_on: baseline
    text: >-
      What the IESO borrows for the clearing account is repaid first under [[rent-surplus]] and [[auction-surplus]]. The
      rest is recovered from participants as a disbursement is shared under [[disbursement-shares]], by the charges paid
      and the energy withdrawn in the period of the invoice.
    assumed: >-
      As with a disbursement, everyone who withdrew takes part, with or without a charge of their own, and the method is
      kept after Market Renewal.
    defects:
      - The source's s.6.14.5.3 reuses the names of a disbursement's credit and pools, and gives the charge no minus sign.
    sources: {MR-00443: [6.14.5.2, 6.14.5.2.1, 6.14.5.2.2, 6.14.5.3]}
    defines:
      invoice_charges:
        description: The charges that everyone paid in the period of the invoice.
        per: [charge_type, period]
        unit: $
        formula: sum(transmission_charges.amount, over = [participant, period], from = period, to = period)
      TRCAR_L:
        description: The part recovered from loads.
        per: [period]
        unit: $
        formula: >-
          TRCAR * (sum(invoice_charges, over = charge_type, where = is_provincial_charge)
          / sum(invoice_charges, over = charge_type, where = is_provincial_charge or is_export_charge))
      TRCAR_E:
        description: The part recovered from exporters.
        per: [period]
        unit: $
        formula: TRCAR - TRCAR_L
      recovery_share:
        formula: >-
          TRCAR_L * (sum(invoice_withdrawals, over = point, where = is_load)
          / sum(invoice_withdrawals, over = [participant, point], where = is_load))
          + TRCAR_E * (sum(invoice_withdrawals, over = point, where = is_export)
          / sum(invoice_withdrawals, over = [participant, point], where = is_export))
    checks:
      recovery-pools-have-volume:
        guards: recovery_share
        for_each: recoveries
        require: >-
          (TRCAR_L == 0 or sum(invoice_withdrawals, over = [participant, point], where = is_load) > 0)
          and (TRCAR_E == 0 or sum(invoice_withdrawals, over = [participant, point], where = is_export) > 0)
        message: a pool of the recovery has money, but no one withdrew energy at its points in the period
        hint: Check that meter holds both loads and exports, and the kinds in points.
    examples:
      - title: A recovery uses the period's own charges
        period: 2021-05
        given:
          points: *points
          transmission_charges: *charges
          meter: *meter
          recoveries: |
            amount
            1200
        expect:
          TR_recovery: |
            participant,value
            TOWN,-600.00
            MILL,-300.00
            TRADER,-300.00
