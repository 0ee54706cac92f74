namespace Field.Realtime.Semblance;

/// <summary>Sums over the traces of one class of offsets.</summary>
/// <param name="Heights">Of source and receiver together, above the datum.</param>
internal readonly record struct OffsetClass(double Traces, double SquaredOffsets, double MuteTimes, double Heights)
{
    public double Offset => Math.Sqrt(SquaredOffsets / Traces);

    public double MuteTime => MuteTimes / Traces;

    public double Height => Heights / Traces;

    public OffsetClass Plus(OffsetClass other) =>
        new(Traces + other.Traces, SquaredOffsets + other.SquaredOffsets, MuteTimes + other.MuteTimes, Heights + other.Heights);
}

/// <summary>The offsets that a supergather really has, from which its stacking slowness is predicted.</summary>
internal sealed class OffsetCensus(double maxOffset)
{
    public const int ClassCount = 32;

    /// <summary>The classes reach this far beyond the recipe's longest offset, for a spread that grows a little.</summary>
    public const double Reach = 1.25;

    public double ClassWidth { get; } = Reach * maxOffset / ClassCount;

    public OffsetClass[] Classes { get; init; } = new OffsetClass[ClassCount];

    public int Fold => (int)Math.Round(Classes.Sum(part => part.Traces));

    public int ClassOf(double offset) => Math.Min((int)(offset / ClassWidth), ClassCount - 1);

    public void Add(double offset, double muteTime, double height)
    {
        ref OffsetClass part = ref Classes[ClassOf(offset)];
        part = part.Plus(new OffsetClass(1, offset * offset, muteTime, height));
    }

    public void Add(OffsetCensus other, double share)
    {
        for (int i = 0; i < ClassCount; i++)
        {
            (double traces, double squares, double mutes, double heights) = other.Classes[i];
            Classes[i] = Classes[i].Plus(new OffsetClass(share * traces, share * squares, share * mutes, share * heights));
        }
    }
}
