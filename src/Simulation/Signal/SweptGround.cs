using System.Numerics;
using Field.Acquisition;
using MathNet.Numerics;
using MathNet.Numerics.IntegralTransforms;

namespace Field.Simulation.Signal;

/// <summary>
/// Turns the ground's answer to a pulse into its answer to a sweep, raw or correlated. In the sweep's band the gain is 1.
/// </summary>
internal sealed class SweptGround
{
    /// <summary>Of the ground force, against the pilot.</summary>
    private const double SecondHarmonic = 0.1;

    private readonly Complex32[] filter, work;

    /// <param name="listening">Samples of the ground's answer.</param>
    public SweptGround(Sweep sweep, double interval, int listening, bool isCorrelated)
    {
        int count = (int)Math.Round(sweep.Seconds / interval), size = (int)BitOperations.RoundUpToPowerOf2((uint)(count + listening));
        filter = new Complex32[size];
        work = new Complex32[size];
        Length = isCorrelated ? listening : listening + count;
        for (int n = 0; n < count; n++)
        {
            double time = n * interval, hertz = double.Lerp(sweep.StartHz, sweep.EndHz, time / sweep.Seconds);
            double turns = (sweep.StartHz + hertz) * time;
            double taper = Math.Min(1, Math.Min(time / sweep.StartTaper, (sweep.Seconds - time) / sweep.EndTaper));
            work[n] = (float)(taper * double.SinPi(turns));
            filter[n] = work[n] + (float)(2 * hertz * interval < 0.4 ? SecondHarmonic * taper * double.SinPi(2 * turns) : 0);
        }
        Pilot = [.. work.Take(Length).Select(sample => sample.Real)];
        Fourier.Forward(work, FourierOptions.AsymmetricScaling);
        Fourier.Forward(filter, FourierOptions.AsymmetricScaling);
        float gain = (float)Math.Sqrt(sweep.Seconds / Math.Abs(sweep.EndHz - sweep.StartHz)) / (float)(2 * interval);
        for (int k = 0; k < size; k++)
            filter[k] = isCorrelated ? filter[k] * work[k].Conjugate() / (gain * gain) : filter[k] / gain;
        if (!isCorrelated)
            return;
        // A correlating recorder writes the pilot's autocorrelation, with its peak some way into the trace.
        float[] pulse = new float[listening];
        pulse[listening / 4] = 1;
        Pilot = Shake(pulse);
    }

    public int Length { get; }

    /// <summary>What the recorder writes on the pilot's channel.</summary>
    public float[] Pilot { get; }

    public float[] Shake(float[] answer)
    {
        for (int n = 0; n < work.Length; n++)
            work[n] = n < answer.Length ? answer[n] : 0;
        Fourier.Forward(work, FourierOptions.AsymmetricScaling);
        for (int k = 0; k < work.Length; k++)
            work[k] *= filter[k];
        Fourier.Inverse(work, FourierOptions.AsymmetricScaling);
        return [.. work.Take(Length).Select(sample => sample.Real)];
    }
}
