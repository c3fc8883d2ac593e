import flatmo


def model(body, before=""):
    return flatmo.loads(f"{before}\nmodel M\n{body}\nend M;", "M")


def simulate(body, before="", **options):
    return flatmo.simulate(model(body, before), engine="fmu", **options)


def last(result, *names):
    return [result[name][-1] for name in names]
