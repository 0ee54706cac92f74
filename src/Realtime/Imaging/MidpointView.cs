using Field.Realtime.Numerics;

namespace Field.Realtime.Imaging;

/// <summary>Semblance from 0 to 1 at one place: <c>Values[time * Slowness.Count + slowness]</c>.</summary>
internal sealed record SemblancePanel(double Along, int Fold, Axis Time, Axis Slowness, float[] Values);

/// <summary>The conditioned traces at one place in order of offset, before and after NMO with the model's stacking velocities.</summary>
internal sealed record MidpointGather(double Along, Axis Time, float[] Offsets, float[][] Before, float[][] After);

/// <summary>Semblance along the line at one time (Toldi, 1984, figure 7): <c>Values[place * Slowness.Count + slowness]</c>.</summary>
internal sealed record SemblanceSlice(double Time, Axis Along, Axis Slowness, float[] Values);
