using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Kernels;
using Field.Realtime.Numerics.Solvers;

namespace Field.Realtime.Imaging;

/// <summary>
/// Normal moveout of one trace by linear interpolation, with a stretch mute. As in Claerbout's chapter, the operator models the
/// recorded trace from the zero-offset one, and the correction is its adjoint. The time axis starts at 0.
/// </summary>
internal sealed class NormalMoveout(Axis time) : ILinearOperator
{
    private readonly Interpolation arrivals = new(Math.Max(time.Count, 2), time.Count);

    public KernelWidth Width { get; init; } = KernelWidths.Widest;

    public int ModelSize => time.Count;

    public int DataSize => time.Count;

    /// <param name="slowness">Stacking slowness at each sample.</param>
    public void Set(ReadOnlySpan<float> slowness, double offset) =>
        arrivals.SetHyperbola(slowness, (float)(offset / time.Step), (float)SquaredTimeGrid.StretchLimit, Width);

    public void Forward(ReadOnlySpan<float> model, Span<float> data) => arrivals.Spread(model, data);

    public void Adjoint(ReadOnlySpan<float> data, Span<float> model) => arrivals.Add(data, model, Width);
}
