using Field.Acquisition;

namespace Field.Realtime.Conditioning;

/// <summary>
/// The office's stacking velocities (m/s) at increasing two-way times (s). It stands at its position, or else at its CDP number;
/// with neither it holds for the whole line.
/// </summary>
internal sealed record VelocityFunction(int? Cdp, Point? Position, float[] Times, float[] Velocities);
