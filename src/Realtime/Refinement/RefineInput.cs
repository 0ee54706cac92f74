using Field.Realtime.Conditioning;
using Field.Realtime.Semblance;
using Field.Realtime.Velocity;

namespace Field.Realtime.Refinement;

/// <summary>
/// A trace as the cube takes it: on the recipe's time axis, moved to the datum, muted, filtered and gained. Never changed.
/// </summary>
/// <param name="Midpoint">Metres along the line.</param>
/// <param name="Offset">Positive where the receiver is further along the line than the source.</param>
/// <param name="MuteTime">The middle of the mute's taper.</param>
/// <param name="Height">Of source and receiver together, above the datum.</param>
internal sealed record GatherTrace(double Midpoint, double Offset, double MuteTime, double Height, float[] Samples);

/// <summary>The usable traces of one CMP bin, in order of the size of their offsets.</summary>
internal sealed record BinGather(int Bin, double Along, ImmutableArray<GatherTrace> Traces);

/// <summary>What a method is given: one part of a line, small enough to be held in memory.</summary>
/// <param name="Gathers">In order along the line; never empty. Bins with no usable trace are left out.</param>
/// <param name="Field">
/// The starting model, which the method may change and return. It covers the gathers and the rays that leave them,
/// and whatever the start, its layers are the live model's and so reach below the end of the record.
/// </param>
/// <param name="Water">The depth of known water at a distance along the line (0 on land), and the logarithm of its slowness.</param>
internal sealed record RefineInput(
    GatherLayout Layout,
    ImmutableArray<BinGather> Gathers,
    RefineStart Start,
    SlownessField Field,
    Func<double, (double Depth, double LogSlowness)> Water)
{
    public Recipe Recipe => Layout.Recipe;

    public double From => Gathers[0].Along;

    public double To => Gathers[^1].Along;
}
