using Field.Acquisition.Formats;

namespace Field.Acquisition.Gathers;

/// <summary>
/// Tells from a file's first traces whether it holds shot records or other gathers, and keeps them until it knows. A shot record shows
/// itself by going on from one receiver to the next, which most do at their second trace.
/// </summary>
internal sealed class FileOpening(ReaderSettings settings)
{
    /// <summary>A receiver has up to four components. More traces of a shot at one place were never given their own places.</summary>
    private const int MostComponents = 4;

    /// <summary>A stray trace or two may lie before a file's first shot, but not so many.</summary>
    private const int FewestShots = 4;

    /// <summary>Bounds what is kept behind auxiliary and bare traces.</summary>
    private const int MostTraces = 64;

    private Trace? last;
    private int shots, inShot;

    public List<Trace> Traces { get; } = [];

    /// <summary>Null while it is not known.</summary>
    public bool? IsGathers { get; private set; }

    /// <summary>For a file that has ended before anything showed: no record in it has a second receiver.</summary>
    public bool EndsAsGathers =>
        last is not null && (shots > 1 || last.Ffid != 0 || last.Source.IsEntered || last.Seconds > ShotNaming.LongestShotSeconds);

    public void Add(Trace trace, TraceParser parser)
    {
        IsGathers = Judge(trace, parser);
        if (IsGathers == false)
            return;
        Traces.Add(trace.Copy());
        last = trace.HasHeader ? Traces[^1] : last;
    }

    private bool? Judge(Trace trace, TraceParser parser)
    {
        // The format has one record to a file, and its number is often only in the file's name.
        if (parser.Format == "SEG-2")
            return false;
        if (parser.NotShots is { } refusal)
            return refusal.CanBeGathered;
        if (settings.GatherTraces)
            return true;
        if (Traces.Count == MostTraces)
            return false;
        if (!trace.HasHeader)
            return null;
        if (last is not null && IsNextReceiver(last, trace))
            return false;
        bool isSameShot = last is not null && trace.IsOfOneShotWith(last);
        shots += isSameShot ? 0 : 1;
        inShot = isSameShot ? inShot + 1 : 1;
        return inShot > MostComponents ? false : shots == FewestShots ? true : null;
    }

    private static bool IsNextReceiver(Trace before, Trace trace)
    {
        bool hasSourceMoved = !trace.Source.IsAt(before.Source);
        // Within a numbered record the source's position may waver, but it does not keep the midpoint still.
        if (trace.Ffid != before.Ffid || (hasSourceMoved && (trace.Ffid == 0 || IsOneMidpoint(before, trace))))
            return false;
        if (trace.Receiver.IsEntered || before.Receiver.IsEntered)
            return !trace.Receiver.IsAt(before.Receiver);
        return trace.Kind == before.Kind && (trace.Channel != before.Channel || trace.IsOfOneShotWith(before));
    }

    private static bool IsOneMidpoint(Trace one, Trace other) =>
        MidpointOf(one) is { } midpoint && (midpoint == MidpointOf(other) || (one.Cdp != 0 && one.Cdp == other.Cdp && AreOpposed(one, other)));

    private static Point? MidpointOf(Trace trace) =>
        trace.Receiver.EnteredPosition is { } receiver ? trace.Source.Position?.Midway(receiver) : null;

    /// <summary>The source has moved about as far as the receiver, and the other way, so that the midpoint has moved less than either.</summary>
    private static bool AreOpposed(Trace one, Trace other) => MidpointOf(other) is { } midpoint
        && MidpointOf(one)?.DistanceTo(midpoint) < one.Source.Position?.DistanceTo(other.Source.Position.GetValueOrDefault()) / 2;
}
