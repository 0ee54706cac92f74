using Field.Realtime.Alerts;
using Field.Realtime.FirstBreaks;
using Field.Realtime.Shots;

namespace Field.Realtime.Quality;

/// <summary>What the crew is told about a bad shot or a run of them.</summary>
internal static class ShotWording
{
    /// <summary>This many shots that fail alike are more likely one fault of the set-up than so many of the source.</summary>
    public const int Many = 4;

    private static readonly string[] Compass = ["north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west"];

    /// <summary>The figures are those of the newest shot of the run.</summary>
    public static Finding Describe(string key, ShotFaults fault, List<ShotNote> run, QualitySettings settings)
    {
        var shot = run[^1];
        var measured = shot.Attributes;
        string station = shot.Source.Station is { } at ? $" (source station {at.Point:0.##})" : "";
        string name = run.Count == 1 ? $"Record {shot.Ffid}{station}" : $"Records {run[0].Ffid} to {shot.Ffid}";
        // A fault of the source has a size of its own in each record.
        name += run.Count > 1 && (fault is ShotFaults.Timing or ShotFaults.Position) ? " (figures for the last)" : "";
        string again = run.Count == 1 ? "shoot the station again" : "shoot the stations again";
        var (kind, severity, message, action) = fault switch
        {
            ShotFaults.Misfire when measured.BadPercent >= 100 => (AlertKind.Misfire, Severity.Alarm, "no channel recorded the shot",
                $"Check the spread's power and its link to the recorder, and {again}."),
            ShotFaults.Misfire => (AlertKind.Misfire, Severity.Alarm,
                measured.Strength >= 0.02 && measured.PickedPercent > 0
                    ? $"weak source, {100 * measured.Strength:0}% of the usual amplitude"
                    : "misfire, no shot shows on the spread",
                $"Check the source and its firing line, and {again}."),
            ShotFaults.Timing => (AlertKind.Timing, Severity.Alarm,
                $"wrong time break, {Doubt(fault, shot)}",
                $"Check the trigger or the radio link, and {again} or correct its times."
                    + (double.IsNaN(measured.SourceErrorX)
                        ? " Off the end of a spread, a source out of place along the line can look the same." : "")),
            ShotFaults.Position => (AlertKind.Position, Severity.Alarm, Doubt(fault, shot),
                $"Ask the source crew where they stood. Correct the position, or {again}."),
            ShotFaults.Polarity => (AlertKind.Polarity, Severity.Warning,
                "reversed polarity on every trace, so it is " + (settings.FlipReversed ? "flipped and used" : "left out"),
                "Check the polarity of the source and of its pilot, and add a note to this alert."),
            ShotFaults.Noise => (AlertKind.Noise, Severity.Warning, $"ambient noise is {measured.NoiseRiseDb:0} dB above the line's usual",
                "Look for wind, rain, traffic or machinery. Wait for it to pass, or stack more shots."),
            _ => (AlertKind.Contract, Severity.Notice,
                $"outside the contract, with {measured.BadPercent:0.#}% of channels bad and {measured.BadInRow:0} in a row; "
                    + $"it allows {settings.Contract?.MaxDeadPercent:0.#}% and {settings.Contract?.MaxDeadInRow}",
                "Mend the bad channels before shooting on."),
        };
        string? setupGroup = null;
        if (fault == ShotFaults.Position && measured.ImpossibleSpeed > 0)
        {
            message = $"the first breaks cross the spread at {shot.Unit.FromMetres(measured.ImpossibleSpeed):N0} {shot.Unit.Symbol}/s, "
                + "which no ground allows, so the coordinates have a wrong unit or scalar";
            action = $"Correct the recorder, or set “{SetupWords.HeaderUnit}” or “{SetupWords.PlanUnit}” under {SetupWords.Page}. "
                + "The settings file has reader.coordinate_scalar (-100 for centimetres), and reader.sample_interval_ms for when the "
                + "distances are right. Then take the records in again.";
            setupGroup = SetupWords.Units;
        }
        else if (run.Count >= Many && SetUp(fault, shot) is var (cause, mend))
        {
            message = $"{message}. So many shots fail alike that {cause}";
            action = mend;
            setupGroup = fault == ShotFaults.Position ? SetupWords.Spread : null;
            severity = run.Any(note => note.Faults.HasFlag(fault)) ? severity : Severity.Warning;
        }
        else if (!run.Any(note => note.Faults.HasFlag(fault)))
        {
            severity = Severity.Notice;
            message = $"worth a look, since {Doubt(fault, shot)}, though nothing else shows a fault";
            action = $"Look at the record, which is in use. If it is wrong, reject it and {again}.";
        }
        if (run.Count >= settings.RelearnShots && severity == Severity.Alarm && FirstBreakModel.CanBecomeUsual(shot.Faults, measured))
            action += " So many in a row may be a change of source or ground: further shots like these will be taken as usual.";
        return new Finding(key, kind, severity, $"{name}: {message}.", action)
        {
            Ffids = [.. run.Select(note => note.Ffid)],
            ShotId = shot.Id,
            SetupGroup = setupGroup,
            Sites = fault is ShotFaults.Noise or ShotFaults.Contract or ShotFaults.Polarity ? [] : [.. run.Select(note => note.Source)],
            Size = fault switch
            {
                ShotFaults.Noise => run.Max(note => Math.Pow(10, note.Attributes.NoiseRiseDb / 20)),
                ShotFaults.Contract => run.Max(note => note.Attributes.BadPercent),
                ShotFaults.Timing => run.Max(note => Math.Abs(note.Attributes.TimeShift)),
                _ => 0,
            },
        };
    }

    /// <summary>What the first witness says.</summary>
    private static string Doubt(ShotFaults fault, ShotNote shot) => (fault, shot.Attributes) switch
    {
        (ShotFaults.Timing, { TimeShift: var shift }) =>
            $"the first breaks are {1000 * Math.Abs(shift):0.#} ms {(shift > 0 ? "late" : "early")}",
        (ShotFaults.Position, _) => $"the first breaks put the source {Displacement(shot)}",
        (ShotFaults.Polarity, _) => "some of its first arrivals are reversed in polarity",
        (_, { PickedPercent: > 0, Strength: var strength }) => $"it has {100 * strength:0}% of the usual amplitude",
        _ => "it has no first breaks",
    };

    private static (string Cause, string Mend)? SetUp(ShotFaults fault, ShotNote shot) => fault switch
    {
        ShotFaults.Timing => ("the recording delay or the trigger is probably set wrongly",
            "Check the trigger, and the delay in the recorder. If the records state a wrong delay, set reader.delay_ms: "
                + $"it should be about {1000 * Math.Abs(shot.Attributes.TimeShift):0} ms "
                + (shot.Attributes.TimeShift > 0 ? "less." : "more.")),
        ShotFaults.Position => ("the geometry is probably wrong: the spread is not where the records or the plan say",
            $"Correct the plan or the recorder's headers, or check “{SetupWords.FirstStation}”, “{SetupWords.ChannelStep}” and "
                + $"“{SetupWords.FirstSourceStation}” under {SetupWords.Page}."),
        ShotFaults.Polarity => ("the wiring has changed, or the shots before them were the reversed ones",
            "Run a polarity test on the source and the recorder, and say which records are right in a note on this alert."),
        _ => null,
    };

    private static string Displacement(ShotNote shot)
    {
        var x = shot.Attributes.SourceErrorX;
        var y = shot.Attributes.SourceErrorY;
        var across = shot.Attributes.SourceErrorAcross;
        double distance = double.Hypot(x, y);
        string side = x > 0 ? "positive" : "negative";
        if (across > distance)
            return $"about {shot.Unit.Describe(across)} to one side of the line from its stated position";
        if (shot.Source.Position is null)
            return $"{shot.Unit.Describe(distance)} along the line from its stated position, towards the {side} offsets";
        double bearing = (double.RadiansToDegrees(Math.Atan2(x, y)) + 360) % 360;
        string direction = Compass[(int)Math.Round(bearing / 45) % 8];
        return $"{shot.Unit.Describe(distance)} {direction} of its stated position (grid bearing {Math.Round(bearing) % 360:000}°)";
    }
}
