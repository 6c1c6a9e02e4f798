"""Small invented reports in IESO's layouts."""

from helpers import inforce

TITLE = "\\\\A report,,,\n\\\\For 2014,,,\n"
DAY, RENEWED_DAY = "2014-03-20", "2025-06-02"


def hourly(headings, first, rest, day=DAY):
    return TITLE + headings + "\n" + "".join(f"{day},{hour},{rest if hour > 1 else first}\n" for hour in range(1, 25))


def hoep(first="30.25", day=DAY):
    return hourly("Date,Hour,HOEP,OR 30 Min", f"{first},", "10.00,1", day)


def schedules(zones="NEW-YORK,NEW-YORK,NEW-YORK", first="5,1200,7"):
    headings = f",,{zones},Total,Total,Total\nDate,Hour,Imp,Exp,Flow,Imp,Exp,Flow"
    return hourly(headings, f"{first},5,1200,7", "0,0,-1,0,0,-1")


def xml(prices, title="Realtime Market Price Report"):
    def kind(name, values):
        rows = (
            f"<IntervalPrice><Interval>{n}</Interval><MCP>{value}</MCP></IntervalPrice>\n"
            for n, value in enumerate(values, 1)
        )
        return f"<Prices><PriceType>{name}</PriceType>{''.join(rows)}</Prices>"

    zones = "".join(
        f"<IntertieZonalPrices><IntertieZoneName>{zone}</IntertieZoneName>"
        f"{kind('Energy', values)}{kind('30R', [99] * 12)}</IntertieZonalPrices>"
        for zone, values in prices.items()
    )
    return (
        f'<Document xmlns="urn:x"><DocHeader><DocTitle>{title}</DocTitle></DocHeader><DocBody>'
        f"<DeliveryDate>{DAY}</DeliveryDate><DeliveryHour>1</DeliveryHour>{zones}</DocBody></Document>"
    )


DEMAND = hourly("Date,Hour,Market Demand,Ontario Demand", "12500,12000", "1100,1000")
PRICES = xml({"Ontario": [20] * 12, "New York": [20] * 11 + [32]})


def snapshot(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def settled():
    return inforce("settle", "data", "--period", DAY, "--only", "NEMSC")


def daily_hoep(first="30.25", day=DAY):
    head = f"PM,{day.replace('-', '')},,NORMAL,DISPATCH;\n\nRTEM_HOEP;\n\\\\CREATED AT 0 FOR {day.replace('-', '/')}\n"
    return head + "".join(f" {hour} ,{'10.00' if hour > 1 else first},DSO-RD;\n" for hour in range(1, 25))


def tag(name, *parts, **children):
    inner = "".join(parts) + "".join(f"<{child}>{text}</{child}>" for child, text in children.items())
    return f"<{name}>{inner}</{name}>\n"


def document(title, *body, prefix=""):
    return tag(f"{prefix}Document", tag(f"{prefix}DocHeader", DocTitle=title), tag(f"{prefix}DocBody", *body))


def daily_schedules(first=(5, 1200), zones=("NEW-YORK",)):
    values = enumerate([first, *[(0, 0)] * 23], 1)
    hours = tag("Schedules", *(tag("Schedule", Hour=hour, Import=own[0], Export=own[1]) for hour, own in values))
    flows = tag("Actuals", tag("Actual", Hour=1, Interval=1, Flow=7))
    interties = (tag("IntertieZone", hours, flows, IntertieZoneName=zone) for zone in zones)
    body = tag("Date", DAY), *interties, tag("Totals", hours)
    return document("Intertie Schedule and Flow Report", *body, prefix="IMO")


def ontario_prices(first="21.5"):
    hours = (
        tag("HourlyPriceComponents", PricingHour=hour, ZonalPrice=price, CongestionPriceCapped=3)
        for hour, price in enumerate([first, *[20] * 23], 1)
    )
    return document("Day Ahead Hourly Ontario Zonal Energy Price Report", tag("DeliveryDate", RENEWED_DAY), *hours)


def intertie_prices(locations, title="Day-Ahead Hourly Intertie LMP Report"):
    """Each location has a price and an external congestion in hour 1, then 20 and 0."""

    def component(name, first, rest):
        hours = (tag("HourlyLMP", DeliveryHour=hour, LMP=price) for hour, price in enumerate([first, *[rest] * 23], 1))
        return tag("Components", *hours, LMPComponent=name)

    interties = (
        tag(
            "IntertieLMPrice",
            component("Intertie LMP", price, 20),
            component("Energy Congestion Price", 9, 9),
            component("External Congestion Price", external, 0),
            IntertiePLName=f"{name}:LMP",
        )
        for name, (price, external) in locations.items()
    )
    return document(title, tag("DeliveryDate", RENEWED_DAY), *interties)
