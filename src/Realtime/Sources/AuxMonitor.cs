using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Frame;
using Field.Realtime.Shots;

namespace Field.Realtime.Sources;

/// <summary>
/// Holds each record's pilot, time break and uphole to what the settings, the plan and the records before it lead to expect.
/// </summary>
internal sealed class AuxMonitor(VibroseisSettings settings, int clearShots) : IMonitor
{
    /// <summary>What so many of the last so many records show is usual. A line may have several sweeps that take turns.</summary>
    private const int Usual = 3, Remembered = 24;

    /// <summary>
    /// Samples by which a pulse may move. An uphole time may be out by some seconds more, since it is picked and rounded.
    /// </summary>
    private const double PulseSamples = 2.5, UpholeSeconds = 0.003;

    /// <summary>So many records in a row with one fault are each news. After that it is one lasting cause.</summary>
    private const int Many = 4;

    private const int MostListed = 200;

    private readonly List<AuxReadings> recent = [];
    private readonly Dictionary<string, List<Fault>> faults = [];
    private (double Interval, PilotShape? Shape) meant;
    private int newest;

    public AlertSource Source => AlertSource.Auxiliary;

    public string Stage => "auxiliary checks";

    public void Add(int id, ShotHeader header, ShotVerdict verdict)
    {
        // A shot that is moved or rejected comes again, and its auxiliary traces are no different.
        if (id <= newest)
            return;
        newest = id;
        AuxReadings aux = verdict.Attributes.Aux ?? new();
        if (header.Band is not null)
            CheckPilot(header, aux.Pilot);
        // A record that is condemned for its timing has an alert already.
        if (!verdict.Faults.HasFlag(ShotFaults.Timing))
            CheckTimeBreak(header, aux.TimeBreak);
        if (aux.Uphole - (aux.TimeBreak ?? 0) is { } measured && header.Source.UpholeTime is > 0 and var stated
            && Math.Abs(measured - stated) > (PulseSamples * header.SampleInterval) + UpholeSeconds)
        {
            Report(header, new("uphole", AlertKind.Timing, Severity.Notice,
                $"the uphole trace breaks at {1000 * measured:0} ms, and the log gives {1000 * stated:0} ms",
                "Check the hole's depth and uphole time in the log, and the uphole geophone."));
        }
        StationId source = StationId.Of(header.Source, StationId.AnyInterval);
        foreach (List<Fault> run in faults.Values.Where(run => verdict.IsUsable && run is [.., var last] && last.Id != id))
            run.RemoveAll(fault => StationId.Of(fault.Source, fault.Interval).IsSameAs(source));
        recent.Add(aux);
        if (recent.Count > Remembered)
            recent.RemoveAt(0);
    }

    public ImmutableArray<Finding> Findings() =>
        [.. faults.Values.Where(run => run is [.., var last] && newest - last.Id < clearShots).Select(Describe)];

    private static Finding Describe(List<Fault> run)
    {
        ImmutableArray<int> ffids = [.. run.Select(fault => fault.Ffid)];
        string others = ffids.Length > 1 ? $" The same fault is in {Words.Records(ffids.SkipLast(1))}." : "";
        return run[^1].Finding with
        {
            Message = $"Record {ffids[^1]}: {run[^1].Finding.Message}.{others}",
            Ffids = ffids,
            Cases = [.. run.Where(fault => fault.IsNews).Select(fault => $"{fault.Id}")],
        };
    }

    private void CheckPilot(ShotHeader header, PilotShape? pilot)
    {
        if (meant.Interval != header.SampleInterval)
        {
            Pilot? described = Pilot.Of("", settings.Sweep?.Described ?? default, header.SampleInterval);
            meant = (header.SampleInterval, described is null ? null : AuxTraces.ShapeOf(described));
        }
        PilotShape[] seen = [.. recent.Select(aux => aux.Pilot).OfType<PilotShape>()];
        PilotShape[] usual = Array.FindAll(seen, one => seen.Count(one.IsLike) >= Usual);
        PilotShape[] expected = meant.Shape is { } shape ? [shape] : usual;
        if (pilot is null && usual.Length > 0)
        {
            Report(header, new("no pilot", AlertKind.Vibrator, Severity.Warning, "the pilot trace shows no sweep",
                "Check the pilot's lead from the encoder to the recorder."));
        }
        else if (pilot is not null && expected.Length > 0 && !expected.Any(pilot.IsLike))
        {
            string whose = meant.Shape is null ? "the line's usual" : "the settings'";
            string shapes = $"{pilot}" == $"{expected[^1]}"
                ? $", with its power at {pilot.CentreHz:0} Hz and not {expected[^1].CentreHz:0}" : "";
            Report(header, new("sweep", AlertKind.Vibrator, Severity.Alarm, $"wrong sweep, {pilot} where {whose} is {expected[^1]}{shapes}",
                "Check the sweep number in the encoder. If it is wrong, shoot the station again."));
        }
    }

    private void CheckTimeBreak(ShotHeader header, double? time)
    {
        double[] seen = [.. recent.Select(aux => aux.TimeBreak).OfType<double>()];
        int Near(double one) => seen.Count(other => Math.Abs(one - other) <= PulseSamples * header.SampleInterval);
        double usual = seen.DefaultIfEmpty().MaxBy(Near);
        // A pulse that wanders on every record is something else.
        if (Near(usual) < Math.Max(Usual, recent.Count / 2) || (time is { } known && Near(known) >= Usual))
            return;
        Report(header, new("time break", AlertKind.Timing, Severity.Warning,
            time is null ? "the time break trace shows no pulse"
                : $"the time break comes at {1000 * time:0.#} ms, and usually at {1000 * usual:0.#} ms",
            "Check the trigger or the radio link, and look at the record's first breaks."));
    }

    /// <summary>Records with one fault share a finding until it has cleared, or their stations have been shot again without it.</summary>
    private void Report(ShotHeader header, Finding found)
    {
        bool goesOn = faults.GetValueOrDefault(found.Key) is [.., var last] && newest - last.Id <= clearShots;
        List<Fault> run = goesOn ? [.. faults[found.Key].TakeLast(MostListed)] : [];
        run.Add(new Fault(newest, header.Ffid, header.Source, new Spread(header).Interval, found, IsNews: run.Count < Many));
        faults[found.Key] = run;
    }

    /// <param name="Interval">Metres between receivers.</param>
    private sealed record Fault(int Id, int Ffid, Site Source, double Interval, Finding Finding, bool IsNews);
}
