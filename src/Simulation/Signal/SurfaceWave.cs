using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.IntegralTransforms;

namespace Field.Simulation.Signal;

/// <summary>One mode of a wave that runs along the surface, each of whose frequencies travels at its own speed.</summary>
internal sealed class SurfaceWave
{
    /// <summary>Ground roll's peak frequency over the source's.</summary>
    private const double RollFrequency = 0.45;

    /// <summary>Its phase velocity at the lowest and at the highest frequencies, over the P velocity at the surface.</summary>
    private const double FastestRoll = 0.45, SlowestRoll = 0.22;

    /// <summary>The guiding layer's velocity over that below it, and its first cut-off over the source's peak frequency.</summary>
    private const double GuideVelocity = 0.6, GuideCutOff = 0.35;

    private const int GuidedModes = 2;

    private readonly double[] amplitudes, slownesses;
    private readonly Complex32[] work;
    private readonly double interval, hertzStep;

    /// <param name="mode">The phase slowness at a frequency, and how strongly the source excites it there.</param>
    private SurfaceWave(SimulatedLine line, double peakHz, Func<double, (double Slowness, double Excitation)> mode)
    {
        // What comes after the record is faded out in the padding, so that it cannot wrap round.
        work = new Complex32[BitOperations.RoundUpToPowerOf2((uint)(3 * line.SampleCount))];
        interval = line.SampleInterval;
        hertzStep = 1 / (work.Length * interval);
        amplitudes = new double[work.Length / 2];
        slownesses = new double[work.Length / 2];
        for (int k = 0; k < amplitudes.Length; k++)
        {
            (slownesses[k], double excitation) = mode(k * hertzStep);
            // The spectrum of a Ricker wavelet whose peak is 1.
            double square = Math.Pow(k * hertzStep / peakHz, 2);
            amplitudes[k] = excitation * 2 * square * Math.Exp(-square) / (Math.Sqrt(Math.PI) * peakHz * interval);
        }
        Speed = 1 / mode(peakHz).Slowness;
    }

    /// <summary>The phase velocity at its peak frequency.</summary>
    public double Speed { get; }

    /// <summary>A Rayleigh wave. Long waves reach down to faster ground; the curve has the usual shape and is of no one earth.</summary>
    public static SurfaceWave GroundRoll(SimulatedLine line)
    {
        double peakHz = RollFrequency * line.PeakHz;
        double Share(double hertz) => double.Lerp(SlowestRoll, FastestRoll, 1 / (1 + Math.Pow(hertz / peakHz, 2)));
        return new SurfaceWave(line, peakHz, hertz => (1 / (Share(hertz) * line.Earth.Layers[0].Velocity), 1));
    }

    /// <summary>P waves trapped between the free surface and the base of a slow layer, the fundamental mode first.</summary>
    public static IEnumerable<SurfaceWave> Guided(SimulatedLine line)
    {
        double below = 1 / line.Earth.Layers[0].Velocity;
        double within = below / GuideVelocity;
        double thickness = 1 / (4 * GuideCutOff * line.PeakHz * Math.Sqrt((within * within) - (below * below)));
        return Enumerable.Range(1, GuidedModes)
            .Select(order => new SurfaceWave(line, line.PeakHz, hertz => Trapped(order, Math.Tau * hertz * thickness, within, below)));
    }

    /// <param name="start">Seconds from the first sample to the shot.</param>
    /// <param name="amplitude">The peak that the pulse would have if it did not disperse.</param>
    public void AddTo(Span<float> trace, double offset, double start, double amplitude)
    {
        double length = trace.Length * interval;
        Array.Clear(work);
        for (int k = 1; k < amplitudes.Length; k++)
        {
            // The group slowness is d(f p)/df.
            double arrival = start + (offset * ((k * slownesses[k]) - ((k - 1) * slownesses[k - 1])));
            double fade = Math.Clamp(2.5 - (arrival / length), 0, 1);
            double phase = -Math.Tau * k * hertzStep * (start + (offset * slownesses[k]));
            work[k] = (Complex32)Complex.FromPolarCoordinates(2 * amplitude * fade * amplitudes[k], phase);
        }
        Fourier.Inverse(work, FourierOptions.AsymmetricScaling);
        for (int i = 0; i < trace.Length; i++)
            trace[i] += work[i].Real;
    }

    /// <summary>
    /// Pekeris's waveguide with one density: ωh q + atan(q / r) = order π, where q is the vertical slowness in the layer and ωr is the
    /// rate at which the wave dies away below it. Towards its cut-off a mode lies ever more below the layer, and is excited ever less.
    /// </summary>
    private static (double Slowness, double Excitation) Trapped(int order, double omegaH, double within, double below)
    {
        double low = below, high = within, decay = 0;
        for (int i = 0; i < 40; i++)
        {
            double slowness = (low + high) / 2;
            double vertical = Math.Sqrt((within * within) - (slowness * slowness));
            decay = Math.Sqrt((slowness * slowness) - (below * below));
            if ((omegaH * vertical) + Math.Atan2(vertical, decay) > order * Math.PI)
                low = slowness;
            else
                high = slowness;
        }
        return (low, omegaH * decay / (1 + (omegaH * decay)));
    }
}
