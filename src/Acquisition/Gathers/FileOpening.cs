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

    /// <summary>A source alone moves the midpoint by half as far. In a CDP gather the receiver makes up for most of that.</summary>
    private static bool IsOneMidpoint(Trace one, Trace other)
    {
        if ((one.Source.Position, one.Receiver.EnteredPosition, other.Source.Position, other.Receiver.EnteredPosition)
            is not ({ } source, { } receiver, { } nextSource, { } nextReceiver))
            return false;
        double moved = source.Midway(receiver).DistanceTo(nextSource.Midway(nextReceiver));
        return moved == 0 || (one.Cdp != 0 && one.Cdp == other.Cdp && moved < source.DistanceTo(nextSource) / 2);
    }
}
