using Field.Realtime.Imaging;
using Field.Realtime.Numerics;
using Field.Realtime.Velocity;

namespace Field.Realtime.Refinement;

/// <summary>One trace of a depth image.</summary>
internal sealed record DepthTrace(double Along, float[] Samples);

/// <summary>A migrated section, in order along the line. Depths are metres below the datum.</summary>
internal sealed record DepthImage(Axis Depth, ImmutableArray<DepthTrace> Traces);

/// <summary>A gather that is flat where the model is right: one trace for each offset, in metres.</summary>
/// <param name="Vertical">Metres below the datum if <paramref name="InDepth"/>, or else seconds of two-way time.</param>
internal sealed record ImageGather(
    double Along, Axis Vertical, bool InDepth, ImmutableArray<float> Offsets, ImmutableArray<float[]> Traces);

/// <summary>What a method found. Its field may have any layers and any spacing.</summary>
/// <param name="Converged">False where the search was still moving at its limit, or where the gathers gave it nothing to go by.</param>
internal sealed record RefineResult(SlownessField Field, bool Converged, int Iterations)
{
    public DepthImage? Image { get; init; }

    /// <summary>A few, in order along the line.</summary>
    public ImmutableArray<ImageGather> Gathers { get; init; } = [];

    /// <summary>Why it did not converge: a clause in the crew's words, such as "no reflection was clear enough to pick".</summary>
    public string? Shortfall { get; init; }
}

/// <summary>
/// A method's result, and the model and stack that follow from it. The image has no findings, and the live model's revision.
/// </summary>
/// <param name="LivePower">The live model's stack power on the same gathers.</param>
internal sealed record RefinedLine(LineImage Image, RefineStart Start, RefineResult Result, double LivePower);

/// <summary>What another method finds where the live model has a body.</summary>
/// <param name="ChangePercent">Interval velocity against the ground to both sides; negative is slow.</param>
/// <param name="Agrees">It has the same sign, and at least a third of the size.</param>
internal sealed record SecondOpinion(string Method, double ChangePercent, bool Agrees, bool Converged);
