using System.Numerics.Tensors;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Kernels;
using Field.Realtime.Shots;

namespace Field.Realtime.Quality;

/// <summary>
/// Fits a mains tone to each fifth of a second or so. Hum keeps its size from piece to piece and outlasts the shot;
/// a shot's energy at the same frequency dies away. Short pieces also forgive a grid that is off its frequency.
/// </summary>
internal sealed class MainsHum
{
    /// <summary>For each of the <see cref="Cores"/>, since a tone keeps its last fit.</summary>
    private readonly Tone[][] tones;
    private readonly double limit;

    public MainsHum(int length, double interval, QualitySettings settings)
    {
        Sampling = (length, interval);
        limit = QualitySettings.Factor(settings.HumDb);
        tones = Cores.Each(() => settings.MainsHz
            .Where(hz => hz * interval is > 0 and < 0.49 && hz * interval * length >= 6 && length >= 48)
            .Select(hz => new Tone(hz * interval, length)).ToArray());
    }

    public (int Length, double Interval) Sampling { get; }

    /// <summary>Subtracts the hum, so that the other checks see the trace under it.</summary>
    /// <returns>Its RMS over that of the rest of the trace's quieter parts; zero where there is none.</returns>
    public double Remove(Span<float> samples, int worker)
    {
        Tone? best = null;
        double most = limit;
        foreach (var tone in tones[worker])
        {
            if (tone.Measure(samples, limit) is var excess && excess > most)
            {
                best = tone;
                most = excess;
            }
        }
        best?.Subtract(samples);
        return best is null ? 0 : most;
    }

    private sealed class Tone
    {
        private readonly float[] cos, sin;
        private readonly (double A, double B, double Size, double Other)[] fits;
        private readonly (double Cc, double Cs, double Ss, double C, double S)[] sums;
        private readonly double[] work;
        private double steady;

        public Tone(double cyclesPerSample, int length)
        {
            cos = new float[length];
            sin = new float[length];
            for (int i = 0; i < length; i++)
            {
                var (sine, cosine) = double.SinCosPi(2 * cyclesPerSample * i);
                sin[i] = (float)sine;
                cos[i] = (float)cosine;
            }
            double cycles = cyclesPerSample * length;
            int pieces = Math.Min(length / 16, (int)Math.Max(cycles / 10, Math.Min(8, cycles / 2)));
            fits = new (double, double, double, double)[pieces];
            sums = new (double, double, double, double, double)[pieces];
            work = new double[pieces];
            for (int p = 0; p < pieces; p++)
            {
                ReadOnlySpan<float> c = cos.AsSpan(Piece(p)), s = sin.AsSpan(Piece(p));
                double sumC = TraceStatistics.Moments(c, 0, Samples.Width).Sum, sumS = TraceStatistics.Moments(s, 0, Samples.Width).Sum;
                var (cs, cc, ss) = TraceStatistics.Products(c, s, Samples.Width);
                sums[p] = (cc - sumC * sumC / c.Length, cs - sumC * sumS / c.Length, ss - sumS * sumS / c.Length, sumC, sumS);
            }
        }

        /// <returns>The tone's RMS over that of everything else in the quieter pieces; zero where it is not steady.</returns>
        public double Measure(ReadOnlySpan<float> samples, double limit)
        {
            int dominated = 0, last = fits.Length - 1;
            // The ends are the quietest parts of a shot. A tone that is lost at both is not worth fitting in between.
            if (Math.Max(Fit(samples, 0), Math.Max(Fit(samples, last), Fit(samples, last - 1))) < limit / 3)
                return 0;
            for (int p = 0; p <= last; p++)
                dominated += Fit(samples, p) > limit ? 1 : 0;
            if (dominated == 0)
                return 0;
            for (int p = 0; p <= last; p++)
                work[p] = fits[p].Size;
            steady = Robust.Quantile(work.AsSpan(), 0.3);
            int alike = 0;
            for (int p = 0; p <= last; p++)
            {
                // A piece may hold more than the steady tone only where the shot is there to explain it.
                if (Math.Abs(fits[p].Size - steady) > 0.4 * steady + fits[p].Other)
                    alike--;
                else if (IsClean(p))
                    alike++;
                work[p] = fits[p].Other;
            }
            return alike >= Math.Max(2, fits.Length / 4) ? steady / Robust.Quantile(work.AsSpan(), 0.25) : 0;
        }

        public void Subtract(Span<float> samples)
        {
            for (int p = 0; p < fits.Length; p++)
            {
                // Where the shot swamps the fit, the nearest clean piece knows the tone better.
                int from = p;
                for (int away = 1; !IsClean(from) && away < 2 * fits.Length; away++)
                    from = Math.Clamp(p + (away % 2 == 0 ? away / 2 : -(away + 1) / 2), 0, fits.Length - 1);
                var piece = samples[Piece(p)];
                TensorPrimitives.MultiplyAdd(cos.AsSpan(Piece(p)), (float)-fits[from].A, piece, piece);
                TensorPrimitives.MultiplyAdd(sin.AsSpan(Piece(p)), (float)-fits[from].B, piece, piece);
            }
        }

        private bool IsClean(int p) => Math.Abs(fits[p].Size - steady) < 0.4 * steady && fits[p].Other < 1.5 * steady;

        private Range Piece(int p) => (int)((long)p * cos.Length / fits.Length)..(int)((long)(p + 1) * cos.Length / fits.Length);

        private double Fit(ReadOnlySpan<float> samples, int p)
        {
            var piece = samples[Piece(p)];
            var (cc, cs, ss, sumC, sumS) = sums[p];
            var (sum, squares) = TraceStatistics.Moments(piece, 0, Samples.Width);
            double mean = sum / piece.Length, whole = squares;
            double c = Samples.Dot(piece, cos.AsSpan(Piece(p))) - mean * sumC;
            double s = Samples.Dot(piece, sin.AsSpan(Piece(p))) - mean * sumS;
            double a = (c * ss - s * cs) / (cc * ss - cs * cs), b = (s * cc - c * cs) / (cc * ss - cs * cs);
            double tone = Math.Max(0, a * c + b * s);
            double rest = Math.Max(whole - mean * mean * piece.Length - tone, 1e-6 * whole + 1e-30);
            fits[p] = (a, b, Math.Sqrt(tone / piece.Length), Math.Sqrt(rest / piece.Length));
            return fits[p].Size / fits[p].Other;
        }
    }
}
