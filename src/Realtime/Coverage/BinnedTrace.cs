using Field.Acquisition;
using Field.Realtime.Frame;

namespace Field.Realtime.Coverage;

/// <summary>A number of traces, and how many of them are among the nearest and the farthest fifth of the offsets.</summary>
internal readonly record struct Tally(float All, float Near, float Far)
{
    public static Tally operator +(Tally a, Tally b) => new(a.All + b.All, a.Near + b.Near, a.Far + b.Far);

    public static Tally operator -(Tally a, Tally b) => new(a.All - b.All, a.Near - b.Near, a.Far - b.Far);

    public static Tally operator *(Tally a, double times) => new((float)(a.All * times), (float)(a.Near * times), (float)(a.Far * times));

    public static Tally One(double offset, UsualSpread spread) =>
        new(1, offset <= spread.NearLimit ? 1 : 0, offset >= spread.FarLimit ? 1 : 0);

    public static Tally Min(Tally a, Tally b) => new(Math.Min(a.All, b.All), Math.Min(a.Near, b.Near), Math.Min(a.Far, b.Far));

    public static Tally Max(Tally a, Tally b) => new(Math.Max(a.All, b.All), Math.Max(a.Near, b.Near), Math.Max(a.Far, b.Far));
}

/// <summary>One trace in its bin. <paramref name="Receiver"/> is its index in the shot's layout.</summary>
internal readonly record struct BinnedTrace(int Receiver, Footing Footing, int Bin, int Row, float Offset)
{
    /// <summary>The traces of a shot, without those whose offsets are too long to be true.</summary>
    public static ReadOnlySpan<BinnedTrace> All(ShotLayout layout, LineFrame frame) =>
        All(layout.Source, layout.Receivers, frame, new BinnedTrace[layout.Receivers.Length]);

    /// <param name="room">For a trace a receiver.</param>
    public static ReadOnlySpan<BinnedTrace> All(Point source, ReadOnlySpan<Point> receivers, LineFrame frame, Span<BinnedTrace> room)
    {
        int count = 0;
        for (int i = 0; i < receivers.Length; i++)
        {
            double offset = receivers[i].Minus(source).Length();
            if (offset > frame.MaxOffset)
                continue;
            Footing footing = frame.Course.Locate(source.Midway(receivers[i]));
            room[count++] = new(i, footing, frame.BinOf(footing.Along), frame.RowOf(footing.Across), (float)offset);
        }
        return room[..count];
    }
}

/// <summary>The bins from one number to another, both included.</summary>
internal readonly record struct BinRange(int First, int Last)
{
    public static BinRange None { get; } = new(int.MaxValue, int.MinValue);

    public static BinRange All { get; } = new(int.MinValue, int.MaxValue);

    public bool IsEmpty => First > Last;

    public int Count => Last - First + 1;

    public static BinRange Of(ReadOnlySpan<BinnedTrace> traces)
    {
        BinRange range = None;
        foreach (ref readonly BinnedTrace trace in traces)
            range = range.Join(new(trace.Bin, trace.Bin));
        return range;
    }

    /// <summary>In order, with those that touch joined.</summary>
    public static List<BinRange> Merged(IEnumerable<BinRange> ranges)
    {
        var merged = new List<BinRange>();
        foreach (BinRange range in ranges.Where(range => !range.IsEmpty).OrderBy(range => range.First))
        {
            if (merged is [.., var last] && range.First <= last.Last + 1L)
                merged[^1] = last.Join(range);
            else
                merged.Add(range);
        }
        return merged;
    }

    public bool Holds(int bin) => bin >= First && bin <= Last;

    public bool Overlaps(BinRange other) => First <= other.Last && Last >= other.First;

    public BinRange Join(BinRange other) => new(Math.Min(First, other.First), Math.Max(Last, other.Last));

    public BinRange Widened(int bins) => IsEmpty ? this : new(First - bins, Last + bins);
}
