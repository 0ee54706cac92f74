using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Frame;
using Field.Realtime.Shots;

namespace Field.Realtime.Quality;

/// <summary>Findings about whole shots. Shots in a row with one fault have one cause, and share a finding.</summary>
internal sealed class ShotWatch(QualitySettings settings)
{
    /// <summary>A finding lists at most this many of its newest shots, so that asking for it never grows costly.</summary>
    private const int MostListed = 200;

    /// <summary>A share of bad records means little before this many have been shot.</summary>
    private const int FewestForShare = 40;

    /// <summary>Shots within which those with one fault are counted, to tell whether most shots have it.</summary>
    private const int Recent = 2 * ShotWording.Many;

    private static readonly ShotFaults[] Kinds = [ShotFaults.Misfire, ShotFaults.Timing, ShotFaults.Position, ShotFaults.Polarity,
        ShotFaults.Noise, ShotFaults.Contract];

    private readonly SortedList<int, ShotNote> notes = [];

    /// <summary>The shot at which each fault's run began. It outlives a removal, so that a shot added again keeps its alert.</summary>
    private readonly Dictionary<(int Id, ShotFaults Kind), int> began = [];

    /// <summary>The shots whose fault is only that of a lasting cause, of which the observer has been told.</summary>
    private readonly HashSet<(int Id, ShotFaults Kind)> foretold = [];
    private int bad;

    public void Add(int id, ShotHeader header, ShotVerdict verdict)
    {
        Remove(id);
        var note = new ShotNote(id, header.Ffid, header.Source, header.Unit ?? SurveyUnit.Metres, verdict.Faults, verdict.Attributes)
        { Interval = verdict.IsUsable ? double.NaN : new Spread(header).Interval };
        notes.Add(id, note);
        bad += note.IsBad ? 1 : 0;
        int index = notes.IndexOfKey(id);
        foreach (var kind in Kinds.Where(note.IsChargedWith))
        {
            int[] earlier = [.. Enumerable.Range(1, Math.Min(index, Math.Max(Recent - 1, Gap(kind)))).Select(back => index - back)
                .Where(k => notes.Values[k].IsChargedWith(kind))];
            bool goesOn = earlier is [var last, ..] && (index - last <= Gap(kind) || earlier.Length + 1 >= ShotWording.Many);
            bool isLasting = kind is ShotFaults.Noise or ShotFaults.Contract
                || (kind != ShotFaults.Misfire && earlier.Length >= ShotWording.Many);
            if (began.TryAdd((id, kind), goesOn ? began[(notes.Keys[earlier[0]], kind)] : id) && isLasting)
                foretold.Add((id, kind));
        }
    }

    public void Remove(int id)
    {
        if (notes.Remove(id, out var note) && note.IsBad)
            bad--;
    }

    public IEnumerable<Finding> Findings()
    {
        int oldest = Math.Max(0, notes.Count - Math.Max(1, settings.ClearShots));
        var line = BadLine();
        foreach (var kind in Kinds)
        {
            HashSet<int> told = [];
            for (int k = notes.Count - 1; k >= oldest; k--)
            {
                if (notes.Values[k].Shows(kind) && began[(notes.Keys[k], kind)] is var first && told.Add(first)
                    && Run(k, first, kind) is [_, ..] run)
                {
                    Finding finding = ShotWording.Describe($"{kind.ToString().ToLowerInvariant()}:{first}", kind, run, settings);
                    yield return finding with { Cases = [.. run.Where(one => !foretold.Contains((one.Id, kind))).Select(Case)] };
                }
            }
        }
        for (int k = Math.Max(1, oldest); k < notes.Count; k++)
        {
            if (notes.Values[k].Attributes.EarlierTimeShift is var shift and (> 0 or < 0) && FirstUsable(k) is var (id, first))
            {
                var blamed = first with { Faults = ShotFaults.Timing, Attributes = new ShotAttributes { TimeShift = shift } };
                var finding = ShotWording.Describe($"timing:{id}", ShotFaults.Timing, [blamed], settings);
                yield return finding with { Action = $"Reject the record: it was taken in before this could be seen. {finding.Action}" };
            }
        }
        if (line is not null)
            yield return line;
        if (notes.Values.Skip(Math.Max(0, notes.Count - Recent - settings.ClearShots))
            .LastOrDefault(note => note.Attributes.IsOpposed) is { } opposed)
        {
            yield return new Finding("opposed", AlertKind.System, Severity.Notice,
                $"Record {opposed.Ffid} is opposite in polarity to the first blow at its point, as from a shear source.",
                "Nothing, if that is meant: the box flips such blows before it sums them. If not, check the source and its wiring.")
            { Ffids = [opposed.Ffid] };
        }
        if (notes.Values.Skip(oldest).LastOrDefault(note => note.Attributes.FailedChecks > 0) is { } failed)
        {
            string which = failed.Attributes.Failures is { } causes ? $" ({causes})" : "";
            yield return new Finding("checks", AlertKind.System, Severity.Warning,
                $"Some checks could not be run on record {failed.Ffid}{which}.",
                "Look at the record yourself, and keep its file for whoever maintains the box.")
            { Ffids = [failed.Ffid], Size = failed.Attributes.FailedChecks };
        }
    }

    private static string Case(ShotNote note) => $"{note.Id}";

    /// <summary>Wind comes in gusts and sensors come and go, but two misfires with a good shot between are two events.</summary>
    private int Gap(ShotFaults kind) => kind is ShotFaults.Noise or ShotFaults.Contract ? Math.Max(1, settings.ClearShots) : 1;

    private (int Id, ShotNote Note)? FirstUsable(int before)
    {
        for (int k = 0; k < before; k++)
        {
            if ((notes.Values[k].Faults & (ShotFaults.Misfire | ShotFaults.Timing | ShotFaults.Position)) == 0)
                return notes.Values[k].Faults.HasFlag(ShotFaults.Rejected) ? null : (notes.Keys[k], notes.Values[k]);
        }
        return null;
    }

    private List<ShotNote> Run(int last, int first, ShotFaults kind)
    {
        List<ShotNote> run = [];
        for (int k = last; k >= 0 && notes.Keys[k] >= first && run.Count < MostListed; k--)
        {
            if (notes.Values[k].Shows(kind) && !(notes.Values[k].Faults.HasFlag(kind) && IsReshot(k, kind)))
                run.Add(notes.Values[k]);
        }
        run.Reverse();
        return run;
    }

    /// <summary>A later record at its station is sound. Those just before it show whether the recorder's point number is stuck.</summary>
    private bool IsReshot(int index, ShotFaults kind)
    {
        ShotNote spoilt = notes.Values[index];
        bool IsSoundFrom(int first)
        {
            Site[] sound = [.. Enumerable.Range(first, Math.Min(notes.Count - first, MostListed)).Select(k => notes.Values[k])
                .Where(note => (note.Faults & ShotVerdict.Spoiling) == 0).Select(note => note.Source)];
            return sound.Length > 0 && new SourceStations(sound, spoilt.Interval).Includes(spoilt.Source);
        }
        return (kind & ShotVerdict.Spoiling) != 0 && IsSoundFrom(index + 1) && IsSoundFrom(Math.Max(0, index - Recent));
    }

    private Finding? BadLine()
    {
        if (settings.Contract is not { } contract)
            return null;
        int window = Math.Min(contract.WindowRecords, notes.Count);
        int[] recent = [.. notes.Values.Skip(notes.Count - window).Where(note => note.IsBad).Select(note => note.Ffid)];
        string? breach = recent.Length > contract.MaxBadInWindow
            ? $"{recent.Length} of the last {window} records are bad, and it allows {contract.MaxBadInWindow}"
            : 100.0 * bad > contract.MaxBadRecordsPercent * Math.Max(notes.Count, FewestForShare) && notes.Count >= FewestForShare
            ? $"{bad} of {notes.Count} records are bad, and it allows {contract.MaxBadRecordsPercent:0.#}%"
            : null;
        return breach is null ? null : new Finding("contract:line", AlertKind.Contract, Severity.Alarm,
            $"The line is outside the contract: {breach}.",
            "Mend the cause, and agree with the client which records to shoot again.")
        { Ffids = [.. recent], Size = bad };
    }
}

/// <summary>What is kept of each shot for its findings.</summary>
internal sealed record ShotNote(int Id, int Ffid, Site Source, SurveyUnit Unit, ShotFaults Faults, ShotAttributes Attributes)
{
    /// <summary>Metres between receivers. It is measured only for a spoilt shot.</summary>
    public double Interval { get; init; }

    /// <summary>In the contract's sense.</summary>
    public bool IsBad => (Faults & (ShotVerdict.Spoiling | ShotFaults.Contract)) != 0;

    /// <summary>By one witness or by two.</summary>
    public bool IsChargedWith(ShotFaults kind) => Faults.HasFlag(kind) || Attributes.Suspicion == kind;

    /// <summary>The observer who rejects a shot has dealt with it, and a misfire is bad whatever its channels.</summary>
    public bool Shows(ShotFaults kind) => IsChargedWith(kind) && !Faults.HasFlag(ShotFaults.Rejected)
        && !(kind == ShotFaults.Contract && Faults.HasFlag(ShotFaults.Misfire));
}
