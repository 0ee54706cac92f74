using Field.Acquisition;

namespace Field.Realtime.Sources;

/// <summary>Makes a sweep's samples from its description.</summary>
internal static class SweepSignal
{
    /// <summary>The phase is the integral of the frequency, by Simpson's rule, which is exact for linear and parabolic sweeps.</summary>
    public static float[] Of(Sweep sweep, double interval)
    {
        float[] samples = new float[(int)Math.Round(sweep.Seconds / interval)];
        double cycles = sweep.PhaseDegrees / 360;
        for (int n = 0; n < samples.Length; n++)
        {
            double time = n * interval;
            samples[n] = (float)(Ramp(time, sweep.StartTaper) * Ramp(sweep.Seconds - time, sweep.EndTaper) * double.SinPi(2 * cycles));
            cycles += interval * (Hertz(sweep, time) + (4 * Hertz(sweep, time + (interval / 2))) + Hertz(sweep, time + interval)) / 6;
        }
        return samples;

        double Ramp(double time, double length) =>
            time >= length ? 1 : sweep.Taper == TaperShape.Linear ? time / length : Math.Pow(double.SinPi(time / length / 2), 2);
    }

    /// <summary>
    /// The correlated wavelet's amplitude at a frequency is the time that the sweep spends there, dt/df. So time runs evenly in its
    /// integral: in f^(1 + b/6) for b decibels an octave, and in 10^(b f/20) for b decibels a hertz.
    /// </summary>
    private static double Hertz(Sweep sweep, double time)
    {
        double share = Math.Min(time / sweep.Seconds, 1), start = sweep.StartHz, end = sweep.EndHz;
        double power = 1 - (sweep.Boost / Sweep.Exponential), growth = sweep.Boost * Math.Log(10) / 20;
        return sweep.Shape switch
        {
            SweepShape.TPower => double.Lerp(start, end, Math.Pow(share, sweep.Boost)),
            SweepShape.DbPerOctave when Math.Abs(power) < 1e-6 => start * Math.Pow(end / start, share),
            SweepShape.DbPerOctave => Math.Pow(double.Lerp(Math.Pow(start, power), Math.Pow(end, power), share), 1 / power),
            SweepShape.DbPerHertz when growth != 0 => start + (Math.Log(double.Lerp(1, Math.Exp(growth * (end - start)), share)) / growth),
            _ => double.Lerp(start, end, share),
        };
    }
}
