namespace Field.Acquisition.Geometry;

/// <summary>Joins SPS relation records into shots, and reports those that contradict each other or the station files.</summary>
internal static class Relations
{
    private const int MaxChannels = 100_000;

    /// <summary>Far more receiver lines than any spread has. It bounds the time that a wild file takes.</summary>
    private const int MostLines = 1000;

    /// <param name="areSurveyed">Every relation names its source just as the source file does.</param>
    public static List<PlannedShot> Join(PlanDraft draft, SurveyPlan plan, out bool areSurveyed)
    {
        areSurveyed = true;
        string file = draft.Relations[0].File;
        if (plan.PlannedTraces > SurveyPlan.MaxPlannedTraces)
            throw new BadInputException(file, $"it passes the limit of {SurveyPlan.MaxPlannedTraces} planned traces");
        if (!plan.HasStations && plan.Spread is not { GivesPositions: true })
            throw new BadInputException(
                file, "relations give no positions by themselves; the plan needs its source and receiver files too");

        var shots = new List<PlannedShot>();
        var unsurveyed = new List<RelationRow>();
        foreach (List<RelationRow> rows in Group(draft.Relations))
        {
            Site? found = plan.FindSource(rows[0].Source);
            areSurveyed &= found?.Station == rows[0].Source;
            if (IsNumberedByLine(rows, rows[0].Run.FirstChannel) && NumberOn(rows))
            {
                draft.WarnOnce("by line", rows[0].File, $"line {rows[0].Line}: a shot's channels start again on each receiver line, "
                    + "so they were numbered on from line to line, in the order listed");
            }
            if (found is not { } source)
            {
                unsurveyed.Add(rows[0]);
            }
            else if (Contradiction(rows) is { } fault)
            {
                draft.Warn(rows[0].File, fault);
                shots.Add(new(rows[0].Ffid, source, []) { Fault = $"{rows[0].File}: {fault}" });
            }
            else
            {
                shots.Add(new(rows[0].Ffid, source, [.. rows.Select(row => row.Run).OrderBy(run => run.FirstChannel)]));
            }
        }
        if (unsurveyed is [var first, ..])
            draft.Warn(
                first.File, $"line {first.Line}: source {first.Source.Point} has no position; {unsurveyed.Count} such shots were left out");
        bool Overruns(ChannelRun run) => plan.FindReceiver(run[0]) is null || plan.FindReceiver(run[run.Count - 1]) is null;
        if (draft.Relations.Find(row => Overruns(row.Run)) is { } open)
            draft.WarnOnce(
                "overrun", open.File, $"line {open.Line}: it names receivers that have no position, which count in no planned fold");
        return shots;
    }

    /// <summary>
    /// One shot is the records with one record number and source. A run that begins on a channel where another began
    /// starts the shot afresh: as a correction where the record number is given, and else as a second shot at that station.
    /// Design programs count the channels of each receiver line from the start, so a next row on a new line is neither.
    /// </summary>
    private static List<List<RelationRow>> Group(List<RelationRow> relations)
    {
        var shots = new List<List<RelationRow>>();
        var newest = new Dictionary<(int?, Station), List<RelationRow>>();
        RelationRow? previous = null;
        foreach (RelationRow row in relations)
        {
            bool isKnown = newest.TryGetValue((row.Ffid, row.Source), out List<RelationRow>? rows);
            bool restarts = isKnown && rows![0].Run.FirstChannel == row.Run.FirstChannel
                && !(ReferenceEquals(rows[^1], previous) && IsNextLine(rows, row.Run));
            previous = row;
            if (!isKnown || (restarts && row.Ffid is null))
                shots.Add(newest[(row.Ffid, row.Source)] = rows = []);
            else if (restarts && (rows!.Count > 1 || rows[0].Run.Count == row.Run.Count))
                rows.Clear();
            rows!.Add(row);
        }
        return shots;
    }

    private static bool IsNextLine(List<RelationRow> rows, ChannelRun run) =>
        rows.Count < MostLines && rows.TrueForAll(row => row.Run.First.Line != run.First.Line) && IsNumberedByLine(rows, run.FirstChannel);

    /// <summary>Each receiver line begins on this channel.</summary>
    private static bool IsNumberedByLine(List<RelationRow> rows, int channel)
    {
        for (int i = 1; i < rows.Count; i++)
        {
            if (rows[i].Run.First.Line != rows[i - 1].Run.First.Line && rows[i].Run.FirstChannel != channel)
                return false;
        }
        return true;
    }

    /// <summary>Has the channels of each receiver line follow those of the one before. False where there is only one line.</summary>
    private static bool NumberOn(List<RelationRow> rows)
    {
        int shift = 0, highest = rows[0].Run.LastChannel;
        for (int i = 1; i < rows.Count; i++)
        {
            ChannelRun run = rows[i].Run;
            if (run.First.Line != rows[i - 1].Run.First.Line)
                shift = highest + 1 - run.FirstChannel;
            rows[i] = rows[i] with { Run = run with { FirstChannel = run.FirstChannel + shift } };
            highest = Math.Max(highest, rows[i].Run.LastChannel);
        }
        return shift != 0;
    }

    private static string? Contradiction(List<RelationRow> rows)
    {
        if (rows.Sum(row => (long)row.Run.Count) > MaxChannels)
            return $"line {rows[0].Line}: the shot has more than {MaxChannels} channels, so its spread is not used";
        RelationRow[] sorted = [.. rows.OrderBy(row => row.Run.FirstChannel)];
        if (sorted.Zip(sorted.Skip(1)).All(pair => pair.First.Run.LastChannel < pair.Second.Run.FirstChannel))
            return null;

        // Runs with an increment may interleave, as the components of one sensor do.
        var lineOf = new Dictionary<int, int>();
        foreach (RelationRow row in rows)
        {
            for (int channel = row.Run.FirstChannel; channel <= row.Run.LastChannel; channel += row.Run.ChannelStep)
            {
                if (!lineOf.TryAdd(channel, row.Line))
                    return $"line {row.Line}: channel {channel} is on line {lineOf[channel]} too, so that shot's spread is not used";
            }
        }
        return null;
    }
}
