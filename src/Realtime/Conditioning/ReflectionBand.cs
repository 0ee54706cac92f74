using System.Numerics;
using System.Numerics.Tensors;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Kernels;

namespace Field.Realtime.Conditioning;

/// <summary>
/// The frequencies at which neighbouring traces are coherent along hyperbolas. Only phase counts, so loud noise has no more say than
/// a faint reflection. The best hyperbola is found on half of the runs and judged on the other half, which gives noise 0.
/// </summary>
internal readonly record struct ReflectionBand(double Low, double High)
{
    private const double StepsPerOctave = 3;

    /// <summary>Phase is read in a Hann window of so many cycles, which is about as wide in frequency as a step.</summary>
    private const int Cycles = 4;

    /// <summary>A window's centre stays so many cycles behind the first arrival, which is coherent too.</summary>
    private const double ClearCycles = 3.5;

    /// <summary>One hyperbola is found for so many windows, which are two cycles apart.</summary>
    private const int WindowsTogether = 4;

    /// <summary>Trial velocities, in quarters of an octave from 0.84 of the direct wave's. A run cannot tell closer ones apart.</summary>
    private const int Velocities = 7;

    /// <summary>Each is tried with so many dips, about none, in steps of this share of the direct wave's slowness.</summary>
    private const int Dips = 5;
    private const double DipStep = 0.15;

    /// <summary>Coherence that is not so many deviations of chance clear of 0 is no band.</summary>
    private const double LeastDeviations = 4;

    /// <summary>Coherence counts half at this share of the loudest frequency's power. Deconvolution cannot raise much less.</summary>
    private const double FaintPower = 0.005;

    // The band ends where coherence falls to these shares of its peak, or at this ratio. Long waves tell little of velocity or of beds.
    private const double LowShare = 0.6, HighShare = 0.3, WidestRatio = 4;

    /// <summary>Coherence over less than half an octave is a tone or the first arrival's tail, and no wavelet.</summary>
    private const double NarrowestRatio = 1.4;

    /// <summary>Null where nothing is coherent.</summary>
    /// <param name="frequencies">The lowest and the highest to try.</param>
    public static ReflectionBand? Of(TraceRuns runs, (double Lowest, double Highest) frequencies, double direct)
    {
        int count = (int)(StepsPerOctave * Math.Log2(frequencies.Highest / frequencies.Lowest)) + 1;
        if (runs.All.Length < 2 || count < 2)
            return null;
        double FrequencyAt(double step) => frequencies.Highest * Math.Pow(2, (step + 1 - count) / StepsPerOctave);
        var readings = new Reading[count];
        Cores.For(count, (_, step) => readings[step] = Read(runs, FrequencyAt(step), direct));

        double faint = (FaintPower * readings.Max(reading => reading.Power)) + double.Epsilon;
        double[] coherence = [.. readings.Select(one => one.Coherence * one.Power / (one.Power + faint))];
        int[] clear = [.. Enumerable.Range(0, count).Where(step => coherence[step] > LeastDeviations * readings[step].Chance)];
        if (clear.Length == 0)
            return null;

        // Of two separate peaks, the higher in frequency has the more to tell. From there the band's own peak is found by climbing.
        int peak = clear.MaxBy(step => coherence[step] * FrequencyAt(step));
        int bottom = (int)Math.Ceiling(Edge(coherence, peak, -1, LowShare * coherence[peak]));
        double most = coherence[bottom..(peak + 1)].Max();
        peak = Array.IndexOf(coherence, most);
        double high = FrequencyAt(Edge(coherence, peak, 1, HighShare * most));
        double low = Math.Max(FrequencyAt(Edge(coherence, peak, -1, LowShare * most)), high / WidestRatio);
        return high > NarrowestRatio * low ? new(low, high) : null;
    }

    /// <summary>The fractional index at which the values, followed from a peak, first fall to a level.</summary>
    private static double Edge(double[] values, int peak, int direction, double level)
    {
        int at = peak;
        while ((uint)(at + direction) < values.Length && values[at + direction] > level)
            at += direction;
        bool isInside = (uint)(at + direction) < values.Length && values[at] > level;
        return isInside ? at + (direction * (values[at] - level) / (values[at] - values[at + direction])) : at;
    }

    private static Reading Read(TraceRuns runs, double frequency, double direct)
    {
        Wavelet wavelet = new(frequency, runs.All[0][0].Interval);
        Axis times = new(0, 2 / frequency, (int)(runs.All[0][0].End * frequency / 2) + 1);
        int stretches = 1 + (times.Count / WindowsTogether);
        var sums = new (double Cross, double Pairs)[2, stretches, Velocities * Dips];
        var phases = new Complex[TraceRuns.Length];
        double logPower = 0, windows = 0;
        foreach ((int index, RawTrace[] run) in runs.All.Index())
        {
            // Over so short a run, a dip only turns the phases.
            double[] radians =
                Array.ConvertAll(run, trace => Math.Tau * frequency * DipStep / direct * trace.Receiver.DistanceTo(run[0].Receiver));
            Complex[][] turns = [.. Enumerable.Range(-Dips / 2, Dips)
                .Select(dip => Array.ConvertAll(radians, step => Complex.FromPolarCoordinates(1, dip * step)))];

            // Turning the halves about at each shot gives both of them every offset.
            int half = (index + (index / 4)) % 2;
            for (int window = 1; window < times.Count; window++)
            {
                for (int trial = 0; trial < Velocities; trial++)
                {
                    int live = ReadPhases(run, times[window], direct * Math.Pow(2, (trial - 1) / 4.0), isHeard: trial == 0);
                    for (int dip = 0; dip < Dips && live > 1; dip++)
                    {
                        Complex sum = 0;
                        for (int trace = 0; trace < phases.Length; trace++)
                            sum += phases[trace] * turns[dip][trace];
                        ref var total = ref sums[half, window / WindowsTogether, (trial * Dips) + dip];
                        total.Cross += (sum.Real * sum.Real) + (sum.Imaginary * sum.Imaginary) - live;
                        total.Pairs += live * (live - 1);
                    }
                }
            }
        }

        double cross = 0, pairs = 1;
        for (int half = 0; half < 2; half++)
        {
            for (int stretch = 0; stretch < stretches; stretch++)
            {
                int best = Enumerable.Range(0, Velocities * Dips).MaxBy(trial => Significance(sums[1 - half, stretch, trial]));
                cross += sums[half, stretch, best].Cross;
                pairs += sums[half, stretch, best].Pairs;
            }
        }
        return new(cross / pairs, 1 / Math.Sqrt(pairs), windows > 0 ? Math.Exp(logPower / windows) : 0);

        static double Significance((double Cross, double Pairs) sum) => sum.Cross / Math.Sqrt(1 + sum.Pairs);

        // Each trace's phase as a unit vector, or 0 where it is muted. Gives the number that are live.
        int ReadPhases(RawTrace[] run, double time, double velocity, bool isHeard)
        {
            int live = 0;
            Array.Clear(phases);
            for (int i = 0; i < run.Length; i++)
            {
                ref readonly RawTrace trace = ref run[i];
                double arrival = Math.Sqrt((time * time) + (trace.Offset * trace.Offset / (velocity * velocity)));
                bool isMuted = arrival > SquaredTimeGrid.StretchLimit * time
                    || arrival < trace.Onset(1 / frequency, direct) + (ClearCycles / frequency);
                Complex value = isMuted ? 0 : wavelet.At(trace, arrival);
                double power = (value.Real * value.Real) + (value.Imaginary * value.Imaginary);
                if (!double.IsNormal(power))
                    continue;
                phases[i] = value / Math.Sqrt(power);
                live++;
                logPower += isHeard ? Math.Log(power) : 0;
                windows += isHeard ? 1 : 0;
            }
            return live;
        }
    }

    /// <param name="Chance">The standard deviation of the coherence of noise.</param>
    /// <param name="Power">The geometric mean.</param>
    private readonly record struct Reading(double Coherence, double Chance, double Power);

    /// <summary>Reads the amplitude and phase of one frequency about any time.</summary>
    private sealed class Wavelet
    {
        private readonly float[] cosine, sine;
        private readonly double cyclesPerSample;
        private readonly int reach;

        public Wavelet(double frequency, double interval)
        {
            cyclesPerSample = frequency * interval;
            double half = Cycles / 2 / cyclesPerSample;
            reach = (int)half;
            cosine = new float[(2 * reach) + 1];
            sine = new float[cosine.Length];
            for (int lag = -reach; lag <= reach; lag++)
            {
                double taper = Math.Pow(double.CosPi(lag / half / 2), 2) / half;
                cosine[lag + reach] = (float)(taper * double.CosPi(2 * cyclesPerSample * lag));
                sine[lag + reach] = (float)(-taper * double.SinPi(2 * cyclesPerSample * lag));
            }
        }

        /// <summary>0 where the window does not lie within the trace.</summary>
        public Complex At(in RawTrace trace, double time)
        {
            double index = (time - trace.Start) / trace.Interval;
            int centre = (int)Math.Round(index);
            if (centre < reach || centre + reach >= trace.Samples.Length)
                return 0;
            ReadOnlySpan<float> window = trace.Samples.Span.Slice(centre - reach, cosine.Length);
            Complex value = new(TensorPrimitives.Dot(window, cosine), TensorPrimitives.Dot(window, sine));
            return value * Complex.FromPolarCoordinates(trace.IsFlipped ? -1 : 1, Math.Tau * cyclesPerSample * (index - centre));
        }
    }
}
