using System.Runtime.CompilerServices;
using Field.Realtime.Kernels;
using Field.Realtime.Velocity.Solvers;

namespace Field.Realtime.Imaging;

/// <summary>
/// Normal moveout of one trace by linear interpolation, with a stretch mute. As in Claerbout's chapter, the operator models the
/// recorded trace from the zero-offset one, and the correction is its adjoint. The time axis starts at 0.
/// </summary>
internal sealed class NormalMoveout(Axis time) : ILinearOperator
{
    private readonly float[] arrivals = new float[time.Count];

    public int ModelSize => time.Count;

    public int DataSize => time.Count;

    /// <param name="slowness">Stacking slowness at each sample.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Set(ReadOnlySpan<float> slowness, double offset)
    {
        float samplesPerSlowness = (float)(offset / time.Step);
        for (int i = 0; i < arrivals.Length; i++)
        {
            float lag = samplesPerSlowness * slowness[i], arrival = MathF.Sqrt(((float)i * i) + (lag * lag));
            arrivals[i] = arrival <= (float)SquaredTimeGrid.StretchLimit * i && arrival < arrivals.Length - 1 ? arrival : -1;
        }
    }

    public void Forward(ReadOnlySpan<float> model, Span<float> data)
    {
        for (int i = 0; i < arrivals.Length; i++)
        {
            if (arrivals[i] < 0)
                continue;
            int below = (int)arrivals[i];
            data[below] += (below + 1 - arrivals[i]) * model[i];
            data[below + 1] += (arrivals[i] - below) * model[i];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Adjoint(ReadOnlySpan<float> data, Span<float> model)
    {
        for (int i = 0; i < arrivals.Length; i++)
        {
            if (arrivals[i] < 0)
                continue;
            int below = float.ConvertToIntegerNative<int>(arrivals[i]);
            model[i] += data[below] + ((arrivals[i] - below) * (data[below + 1] - data[below]));
        }
    }
}
