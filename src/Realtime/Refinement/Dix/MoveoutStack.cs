using Field.Realtime.Imaging;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Solvers;

namespace Field.Realtime.Refinement.Dix;

/// <summary>Claerbout's pair: the operator sprays a zero-offset trace to all offsets, and its adjoint is NMO and stack.</summary>
/// <param name="slowness">Stacking slowness at each sample.</param>
internal sealed class MoveoutStack(Axis time, float[] slowness, double[] offsets) : ILinearOperator
{
    private readonly NormalMoveout moveout = new(time);

    public int ModelSize => time.Count;

    public int DataSize => offsets.Length * time.Count;

    public void Forward(ReadOnlySpan<float> model, Span<float> data)
    {
        for (int x = 0; x < offsets.Length; x++)
        {
            moveout.Set(slowness, offsets[x]);
            moveout.Forward(model, data.Slice(x * time.Count, time.Count));
        }
    }

    public void Adjoint(ReadOnlySpan<float> data, Span<float> model)
    {
        for (int x = 0; x < offsets.Length; x++)
        {
            moveout.Set(slowness, offsets[x]);
            moveout.Adjoint(data.Slice(x * time.Count, time.Count), model);
        }
    }

    /// <summary>
    /// The stack's power over what unrelated traces would give, in each window: about 1 for noise, and the fold at best.
    /// Traces have unit power after their gain, so the divisor is Claerbout's, the stack of constant data under the same mutes.
    /// </summary>
    public float[] Gain(float[] data, Axis windows)
    {
        float[] stack = new float[time.Count], fold = new float[time.Count];
        Adjoint(data, stack);
        Adjoint(Array.ConvertAll(data, value => value == 0 ? 0f : 1f), fold);
        float[] power = MomentPicker.Smooth([.. stack.Select(value => value * value)], time, windows);
        return [.. power.Zip(MomentPicker.Smooth(fold, time, windows), (sum, live) => sum / Math.Max(live, 1))];
    }
}
