using Field.Acquisition;
using Field.Realtime.Engine;
using Field.Realtime.Frame;
using Field.Realtime.Imaging;

namespace Field.Realtime.Refinement.Revisions;

/// <summary>A distance along the line with its place on the map.</summary>
internal sealed record FrameMark(double Along, Point Place);

/// <summary>What a job knows of one result of <c>refine</c>. Its property names are stored: add to them, but never rename one.</summary>
/// <param name="Number">From 1, in the order made.</param>
/// <param name="LivePower">That of the live model that it was made beside: revision <paramref name="LiveRevision"/>.</param>
/// <param name="Shots">How many it covers: the placed ones up to <paramref name="NewestShotId"/>.</param>
/// <param name="Edits">The line's <see cref="LineSnapshot.Edits"/> when it was begun.</param>
/// <param name="Marks">With <paramref name="BinWidth"/>, they tell whether its distances still mean the same places.</param>
internal sealed record RefinedRevision(
    int Number,
    string Method,
    string Start,
    bool Converged,
    int Iterations,
    double StackPower,
    double LivePower,
    int LiveRevision,
    int Shots,
    int NewestShotId,
    int Edits,
    double BinWidth,
    ImmutableArray<FrameMark> Marks)
{
    /// <summary>Why it did not converge.</summary>
    public string? Shortfall { get; init; }

    public int? NewestFfid { get; init; }

    public DateTime? At { get; init; }

    /// <summary>Of its file.</summary>
    public ulong Checksum { get; init; }

    public bool Fits(LineFrame? frame) => frame is { IsAreal: false } && frame.BinWidth == BinWidth
        && Marks.All(mark => frame.At(mark.Along).DistanceTo(mark.Place) < 0.5 * BinWidth);
}

/// <summary>A revision's model and stack, with the depth image and the gathers where its method gives them.</summary>
internal sealed record RefinedModel(RefinedRevision Revision, LineImage Image, DepthImage? Depth, ImmutableArray<ImageGather> Gathers);
