using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Shots;

namespace Field.Realtime.Quality;

/// <summary>What the crew is told about a bad sensor or a group of them.</summary>
internal static class SensorWording
{
    /// <summary>This many dead in a row are more likely one cable than so many sensors.</summary>
    private const int CutCable = 6;

    private const string LeftOut = "These channels are left out until then.";

    /// <param name="mayBeUnused">The fault has been on these channels since the line's first shot.</param>
    public static Finding Describe(string key, TraceFaults fault, List<FaultySensor> sensors, bool keepsChannel,
        bool mayBeUnused, QualitySettings settings, SurveyUnit unit)
    {
        List<TraceHeader> members = sensors.ConvertAll(one => one.Trace);
        float[] displacements = [.. sensors.Select(one => one.Displacement)];
        bool many = members.Count > 1, cut = fault == TraceFaults.Dead && members.Count >= CutCable;
        string verb = many ? "are" : "is", has = many ? "have" : "has";
        string sensor = keepsChannel ? "the channel's sensor, connector and digitiser"
            : many ? "the geophones and their takeouts"
            : "the geophone and its takeout";
        var (state, action) = fault switch
        {
            _ when cut => ($"{verb} dead, {members.Count} in a row: the cable may be cut or unplugged",
                "Stop shooting. Check the cable, its connectors and its power at the ends of the dead stretch."),
            TraceFaults.Copy =>
                ($"{verb} a copy of channels {members[0].Channel + displacements[0]} to {members[^1].Channel + displacements[^1]}",
                $"Check which cable each recorder unit is plugged into. {LeftOut}"),
            TraceFaults.Miswired => ($"{verb} {Rewiring(displacements)}",
                $"Check the order and direction of the cables, and the recorder's channel table. {LeftOut}"),
            TraceFaults.Misplaced =>
                ($"{verb} about {Stations(displacements[0])} out of place, towards the {Side(displacements[0])} channels",
                "Find the geophone. Move it to its station, or correct its position in the plan."),
            TraceFaults.Silent => ($"{verb} recording noise, but none of the shot that the channels beside them show",
                "Check that this cable lies at its stations, and that its recorder unit gets the trigger."),
            TraceFaults.Dead => ($"{verb} dead", $"Check {sensor}."),
            TraceFaults.Nan => ($"{verb} sending values that are not numbers", "Check the digitiser and its link to the recorder."),
            TraceFaults.Sensor => ($"{has} failed the recorder's {Tests(members)} test", $"Check {sensor}, and run the test again."),
            TraceFaults.Weak => ($"{verb} much weaker than the neighbours", $"Check the coupling and the gain, then {sensor}."),
            TraceFaults.Hum => ($"{verb} picking up mains hum",
                "Look for leakage or a wet connector, and for a power line or generator nearby."),
            TraceFaults.Noisy => ($"{verb} much noisier than the neighbours", $"Look for a source of noise nearby, then check {sensor}."),
            TraceFaults.Reversed => ($"{verb} reversed", "Turn the connection round, or add a note to this alert."
                + (settings.FlipReversed ? " Until then the box flips it for its own use." : "")),
            TraceFaults.Bias => ($"{has} a DC offset", "Run the digitiser's offset calibration, or change it."),
            TraceFaults.Spike => ($"{verb} spiking", "Look for a loose connector or transmission errors."),
            _ => ($"{verb} clipping", "Lower the gain, or change the digitiser."),
        };
        if (mayBeUnused && fault == TraceFaults.Dead)
            action += $" If nothing is meant to be connected there, add {Channels(members)} to “{SetupWords.UnusedChannels}”"
                + $" under {SetupWords.Page}.";
        var severity = members.Count > (cut ? 0 : settings.Contract?.MaxDeadInRow ?? CutCable - 1) && fault != TraceFaults.Reversed
            ? Severity.Alarm : Severity.Warning;
        string message = $"{Name(members, keepsChannel)} {state}{OnComponent(members[0].Kind)}.";
        return new Finding(key, AlertKind.Receiver, severity, keepsChannel ? message : message + Whereabouts(members, unit), action)
        {
            Channels = [.. members.Select(member => member.Channel)],
            Sites = [.. members.Select(member => member.Receiver)],
        };
    }

    /// <summary>With no channel beside a station, since that changes as the spread rolls.</summary>
    public static string OfOne(FaultySensor sensor, bool keepsChannel, SurveyUnit unit)
    {
        string name = keepsChannel ? $"channel {sensor.Channel}" : Words.Place(sensor.Trace.Receiver, "the sensor", unit);
        return $"Check {name}{OnComponent(sensor.Trace.Kind)}: {sensor.Fault.ToString().ToLowerInvariant()}.";
    }

    /// <summary>A further sentence, for sensors that have positions and no numbers.</summary>
    private static string Whereabouts(List<TraceHeader> members, SurveyUnit unit)
    {
        if (members.TrueForAll(member => member.Receiver.Station is not null)
            || (members[0].Receiver.Position, members[^1].Receiver.Position) is not ({ } first, { } last))
            return "";
        return members.Count == 1 ? $" It is at {Words.Coordinates(first, unit)}."
            : $" They lie from {Words.Coordinates(first, unit)} to {Words.Coordinates(last, unit)}.";
    }

    private static string OnComponent(TraceKind kind) => kind == TraceKind.Main ? "" : $", on the {kind} component".ToLowerInvariant();

    private static string Rewiring(float[] displacements) =>
        displacements.All(stations => stations == displacements[0])
            ? $"recording {Stations(displacements[0])} out of place, towards the {Side(displacements[0])} channels"
            : displacements.Zip(displacements.Skip(1)).All(pair => pair.Second < pair.First) ? "in reverse order"
            : "swapped, the first half for the second";

    private static string Stations(float displacement) => Words.Count((int)Math.Round(Math.Abs(displacement)), "station");

    private static string Side(float displacement) => displacement > 0 ? "higher" : "lower";

    private static string Channels(List<TraceHeader> members) => Span(members.Select(member => (double)member.Channel));

    private static string Name(List<TraceHeader> members, bool keepsChannel)
    {
        string plural = members.Count > 1 ? "s" : "", channels = Channels(members);
        if (keepsChannel || members.Any(member => member.Receiver.Station is null))
            return $"Channel{plural} {channels}";
        string line = members[0].Receiver.Station?.Line is { Length: > 0 } name ? $" of line {name}" : "";
        return $"Station{plural} {Span(members.Select(member => member.Receiver.Station?.Point ?? 0))}{line} (channel{plural} {channels})";
    }

    private static string Span(IEnumerable<double> numbers) => numbers.Order().ToArray() switch
    {
        [var only] => $"{only:0.##}",
        [var first, var second] => $"{first:0.##} and {second:0.##}",
        var all => $"{all[0]:0.##} to {all[^1]:0.##}",
    };

    private static string Tests(List<TraceHeader> members)
    {
        var failed = members.Aggregate(SensorFaults.None, (all, member) => all | member.SensorFaults);
        (SensorFaults Fault, string Name)[] names =
        [
            (SensorFaults.Resistance, "resistance"), (SensorFaults.Tilt, "tilt"), (SensorFaults.Capacitance, "capacitance"),
            (SensorFaults.CutOff, "cut-off"), (SensorFaults.Leakage, "leakage"),
        ];
        return string.Join(" and ", names.Where(test => failed.HasFlag(test.Fault)).Select(test => test.Name).DefaultIfEmpty("sensor"));
    }
}
