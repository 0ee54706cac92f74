using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Frame;
using Field.Realtime.Shots;

namespace Field.Realtime.Engine;

/// <summary>Turns what is asked about records into corrections, and refuses what cannot be. It changes nothing.</summary>
internal sealed class RecordCorrector(LineSnapshot line, IReadOnlyDictionary<int, HeldShot> shots, IShotStore store)
{
    private const int LongestLabel = 60;

    /// <summary>Until the line has shown its offsets, a source may stand so many lengths of its spread from it.</summary>
    private const int FarthestSpreads = 10;

    /// <summary>The records that a request names, outside its table of first breaks.</summary>
    public HeldShot[] Named(CorrectionRequest request)
    {
        IEnumerable<HeldShot> byId = request.Shot is not { } id ? []
            : [shots.GetValueOrDefault(id)
                ?? throw new BadInputException($"Shot {id}", "it is not on the line; a reshoot may have replaced it")];
        return [.. byId.Concat(request.Records.Select(Numbered)).DistinctBy(shot => shot.Id)];
    }

    public IEnumerable<(HeldShot Shot, BreakRow[] Rows)> Picked(CorrectionRequest request) =>
        (request.Picks ?? []).GroupBy(row => row?.Ffid).Select(rows => (
            rows.Key is { } ffid ? Numbered(ffid)
                : Named(request) is [var only] && !rows.Contains(null) ? only
                : throw new BadInputException("picks", "each must have a channel, and name its record"),
            rows.ToArray()));

    public IEnumerable<Correction> Make(CorrectionRequest request)
    {
        HeldShot[] named = Named(request);
        bool isAboutRecords = request.Adopt
            || request is { TimeShiftMs: not null } or { Source: not null } or { As: not null } or { DrawnBreaks: not null };
        if (isAboutRecords && named.Length == 0)
            throw new BadInputException("Correction", "it names no record");
        if (request.As is { } asked && !Enum.IsDefined(asked))
            throw new BadInputException("as", "it is test or production");
        if (request.Label is not null && request.As != RecordUse.Test)
            throw new BadInputException("label", "only a test has one");
        if (request.Adopt && (request.TimeShiftMs is not null || request.Source is not null))
            throw new BadInputException("adopt", "it takes the box's own shift and source, so give neither with it");

        List<Correction> made = [];
        foreach (HeldShot shot in named)
        {
            if (request.TimeShiftMs is { } milliseconds)
                made.Add(Shift(shot, milliseconds / 1000));
            if (request.Source is { } place)
                made.Add(Move(shot, LineCorrector.OnMap(place, line.Unit, "source")));
            if (request.As is { } use)
                made.Add(Use(shot, use == RecordUse.Test, request.Label?.Trim() ?? ""));
            if (request.DrawnBreaks is { } stroke)
                made.Add(Breaks(shot, Crossed(shot, stroke)));
            if (request.Adopt)
                made.AddRange(Measured(shot));
        }
        if (request.Alert is { } id)
            made.AddRange(Measured(id));
        made.AddRange(Picked(request).Select(picked => Breaks(picked.Shot, picked.Rows)));
        return made;
    }

    private static BadInputException Refusal(HeldShot shot, string cause) => new($"Record {shot.Summary.Ffid}", cause);

    private static Correction About(HeldShot shot, Correction correction, string text)
    {
        if (shot.IsSetAside || shot.Summary.IsHeld)
            throw Refusal(shot, shot.IsSetAside ? "it was set aside" : "it is uncorrelated, and waits for a pilot");
        if (shot.HasLostSamples && correction.NeedsCheck())
            throw Refusal(shot, "the job's copy of its samples is damaged, so it cannot be checked again; send it again first");
        return correction with { ShotId = shot.Id, Ffid = shot.Summary.Ffid, Text = text };
    }

    private static Correction Shift(HeldShot shot, double seconds)
    {
        double length = shot.Time.Count * shot.Time.Interval;
        return Math.Abs(seconds) < length
            ? About(shot, new Correction.TimeShift(seconds), $"times shifted by {1000 * seconds:+0.##;-0.##;0} ms")
            : throw Refusal(shot, $"a shift must be shorter than the record, which lasts {1000 * length:0.#} ms");
    }

    private static Correction Use(HeldShot shot, bool isTest, string label) => label.Length > LongestLabel || label.Any(char.IsControl)
        ? throw new BadInputException("label", $"it is one line of at most {LongestLabel} characters")
        : About(shot, new Correction.Use(isTest, label),
            !isTest ? "taken as production" : $"marked as a test{(label == "" ? "" : $" ({label})")}");

    /// <summary>A recorder may number its own tests among the shots, and then the shot is meant.</summary>
    private HeldShot Numbered(int ffid)
    {
        List<ShotSummary> found = [.. line.Shots.Where(shot => shot.Ffid == ffid)];
        if (found.Count > 1)
            found.RemoveAll(shot => shot.IsTest && shots[shot.Id].Corrections.IsEmpty);
        return found is [var only] ? shots[only.Id] : throw new BadInputException($"Record {ffid}",
            line.Shots.Exists(shot => shot.Ffid == ffid)
                ? "several records have that number; correct it from the screen" : "it is not on the line");
    }

    private (ShotHeader Header, ShotVerdict Verdict) Read(HeldShot shot) =>
        shot.ReadHeaders(store) ?? throw Refusal(shot, "the job's copy is damaged");

    private Correction Move(HeldShot shot, Point to)
    {
        Point[] receivers = [.. Read(shot).Header.Traces.Select(trace => trace.Receiver.Position).OfType<Point>()];
        if (receivers.Length == 0)
            throw Refusal(shot, "its receivers have no positions, so its source cannot be placed among them");
        double nearest = receivers.Min(to.DistanceTo);
        double farthest = line.Frame?.MaxOffset is { } known && double.IsFinite(known) ? known
            : FarthestSpreads * receivers.Max(receivers[0].DistanceTo);
        if (!(nearest <= farthest))
        {
            throw Refusal(shot, $"{Words.Coordinates(to, line.Unit)} is {line.Unit.Describe(nearest)} from its nearest receiver; "
                + $"give X and Y on the survey's grid, in {line.Unit.Symbol}");
        }
        return About(shot, new Correction.SourceMove(to), $"source moved to {Words.Coordinates(to, line.Unit)}");
    }

    /// <summary>Each trace that a stroke crosses takes the time at which it last did so.</summary>
    private BreakRow[] Crossed(HeldShot shot, double[][] stroke)
    {
        ImmutableArray<TraceHeader> traces = Read(shot).Header.Traces;
        if (stroke.Length == 0 || stroke.Any(point => point is not [>= 0, _] || point[0] > traces.Length + 1))
            throw Refusal(shot, $"drawn first breaks are pairs of a trace, from 1 to {traces.Length}, and a time");
        SortedDictionary<int, double> times = [];
        foreach ((double[] from, double[] to) in stroke.Prepend(stroke[0]).Zip(stroke))
        {
            int first = Math.Max(1, (int)Math.Ceiling(Math.Min(from[0], to[0])));
            for (int trace = first; trace <= Math.Min(traces.Length, Math.Max(from[0], to[0])); trace++)
                times[trace - 1] = from[0] == to[0] ? to[1] : double.Lerp(from[1], to[1], (trace - from[0]) / (to[0] - from[0]));
        }
        return times.Count == 0 ? throw Refusal(shot, "that line crosses no trace")
            : [.. times.Select(time => new BreakRow(traces[time.Key].Channel, time.Value - traces[time.Key].AppliedStatic))];
    }

    private Correction Breaks(HeldShot shot, BreakRow[] rows)
    {
        ShotHeader header = Read(shot).Header;
        ILookup<int, TraceHeader> traces = header.Traces.ToLookup(trace => trace.Channel);
        if (rows.CountBy(row => row.Channel).FirstOrDefault(counted => counted.Value > 1) is { Value: > 1 } twice)
            throw Refusal(shot, $"channel {twice.Key} is given twice");
        string text = rows is not [var only] ? $"{rows.Length:N0} first breaks given"
            : $"first break of channel {only.Channel} {(only.TimeS is { } time ? $"put at {1000 * time:0.#} ms" : "removed")}";
        return About(shot, new Correction.FirstBreaks([.. rows.Select(Given)]), text);

        GivenBreak Given(BreakRow row)
        {
            if (traces[row.Channel].ToArray() is not [var trace])
                throw Refusal(shot, $"it has {(traces.Contains(row.Channel) ? "more than one" : "no")} channel {row.Channel}");
            double first = header.Delay - trace.AppliedStatic;
            double last = first + ((header.SampleCount - 1) * header.SampleInterval);

            // A table rounds its times, so one on the first or the last sample may lie just outside.
            if (row.TimeS is { } seconds && !(seconds >= first - header.SampleInterval && seconds <= last + header.SampleInterval))
                throw Refusal(shot, $"channel {row.Channel} cannot break at {seconds:G6} s; it runs from {first:0.###} to {last:0.###} s");
            return new(row.Channel, (float?)(row.TimeS - shot.Corrections.Shift));
        }
    }

    private Correction[] Measured(HeldShot shot) => new[] { MeasuredShift(shot), MeasuredSource(shot), MeasuredWiring(shot) }
        .OfType<Correction>().ToArray() is [_, ..] found ? found
        : throw Refusal(shot, "the box has measured no error of its time, its source or its channels that it could correct");

    private Correction[] Measured(int alertId)
    {
        Alert alert = line.Alerts.Find(one => one.Id == alertId) ?? throw new BadInputException($"Alert {alertId}", "there is none");
        HeldShot[] records = [.. Remedies.RecordsOf(line, alert).Select(shot => shots[shot.Id])];
        if (records.Length == 0)
            throw new BadInputException($"Alert {alertId}", "it has no measured error that is still to be corrected");
        IEnumerable<Correction?> found = alert.Finding.Kind switch
        {
            AlertKind.Timing => records.Select(MeasuredShift),
            AlertKind.Position => records.Select(MeasuredSource),
            _ => SharingFault(alert.Finding).Select(MeasuredWiring),
        };
        return [.. found.OfType<Correction>()];
    }

    /// <summary>As the spread rolls, a fault of the cabling keeps either its channels or its stations.</summary>
    private IEnumerable<HeldShot> SharingFault(Finding finding)
    {
        StationIndex places = StationIndex.Of(finding.Sites.Select(site => StationId.Of(site, line.Frame)));
        bool IsNamed(TraceHeader trace) =>
            finding.Channels.Contains(trace.Channel) || places.Contains(StationId.Of(trace.Receiver, line.Frame));
        return from shot in line.Shots
               let miswired = Remedies.MiswiredChannels(shot).ToHashSet()
               where miswired.Count > 0
                   && Read(shots[shot.Id]).Header.Traces.Any(trace => miswired.Contains(trace.Channel) && IsNamed(trace))
               select shots[shot.Id];
    }

    private Correction? MeasuredShift(HeldShot shot) =>
        Remedies.Lateness(line, shot.Summary) is { } late ? Shift(shot, Math.Round(shot.Corrections.Shift - late, 5)) : null;

    private Correction? MeasuredSource(HeldShot shot) => Remedies.TrueSource(shot.Summary) is { } to ? Move(shot, to) : null;

    private Correction? MeasuredWiring(HeldShot shot)
    {
        var (header, verdict) = Read(shot);
        ImmutableArray<MovedChannel> moved = [.. header.Traces.Zip(verdict.Traces)
            .Where(pair => pair.Second.Faults.HasFlag(TraceFaults.Miswired))
            .Select(pair => new MovedChannel(pair.First.Channel, (int)Math.Round(pair.Second.Displacement)))];
        if (moved.IsEmpty)
            return null;
        if (header.Traces.DistinctBy(trace => trace.Channel).Count() < header.Traces.Length)
            throw Refusal(shot, "its channel numbers repeat, so a correction could not name its channels");
        return About(shot, new Correction.Rewiring(moved), "miswired channels moved to their stations");
    }
}
