using System.Diagnostics;
using System.Numerics;
using Field.Acquisition;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Kernels;
using Field.Realtime.Sources;
using MathNet.Numerics;
using MathNet.Numerics.IntegralTransforms;

namespace Field.Benchmarks;

/// <summary>
/// Correlating 22 s at 2 ms with a sweep of 16 s, by the kernel and by the transforms of three libraries. Each takes two traces at once,
/// as real and imaginary parts, and has its plan and the pilot's spectrum made beforehand.
/// </summary>
internal static class CorrelationBenchmark
{
    private const int Length = 11_001, Size = 16_384, Pairs = 100;

    public static void Run()
    {
        float[] pilot = SweepSignal.Of(new Sweep(6, 90, 16), 0.002);
        Random random = new(1);
        float[] one = [.. Enumerable.Range(0, Length).Select(_ => random.NextSingle())], other = [.. one.Reverse()];
        float[] oneOut = new float[Length - pilot.Length], otherOut = new float[oneOut.Length];
        Complex[] filter = [.. Enumerable.Range(0, Size).Select(n => (Complex)pilot.ElementAtOrDefault(n))];
        Fourier.Forward(filter, FourierOptions.AsymmetricScaling);
        Complex32[] narrow = [.. filter.Select(value => new Complex32((float)value.Real, (float)-value.Imaginary))];

        List<(string Name, Action Pair)> runs = [];
        foreach (KernelWidth width in new[] { KernelWidths.Widest, KernelWidth.Bits128 }.Distinct())
        {
            Correlator kernel = new(pilot, oneOut.Length, width);
            float[] room = new float[kernel.Room];
            runs.Add(($"The kernel, {32 * (int)width} bits", () => kernel.Apply(one, other, oneOut, otherOut, room)));
        }
        var singles = new Complex32[Size];
        var doubles = new Complex[Size];
        var flat = new FftFlat.FastFourierTransform(Size);
        var real = new float[Size];
        var imaginary = new float[Size];
        var waves = new NWaves.Transforms.Fft(Size);
        runs.Add(("MathNet.Numerics, single precision", WithMathNet));
        runs.Add(("FftFlat, double precision", WithFftFlat));
        runs.Add(("NWaves, single precision", WithNWaves));

        double[] seconds = [.. runs.Select(run => Enumerable.Range(0, 7).Min(_ => Time(run.Pair)))];
        foreach (((string name, _), double taken) in runs.Zip(seconds))
            Console.WriteLine($"{name}: {1e6 * taken / (2 * Pairs):0.0} µs a trace, {taken / seconds[0]:0.0} times the first");
        SmallSpectra(one[..1024]);

        void WithMathNet()
        {
            for (int n = 0; n < Size; n++)
                singles[n] = n < Length ? new(one[n], other[n]) : default;
            Fourier.Forward(singles, FourierOptions.AsymmetricScaling);
            for (int k = 0; k < Size; k++)
                singles[k] *= narrow[k];
            Fourier.Inverse(singles, FourierOptions.AsymmetricScaling);
        }

        void WithFftFlat()
        {
            for (int n = 0; n < Size; n++)
                doubles[n] = n < Length ? new(one[n], other[n]) : default;
            flat.Forward(doubles);
            for (int k = 0; k < Size; k++)
                doubles[k] *= Complex.Conjugate(filter[k]);
            flat.Inverse(doubles);
        }

        void WithNWaves()
        {
            for (int n = 0; n < Size; n++)
                (real[n], imaginary[n]) = n < Length ? (one[n], other[n]) : default;
            waves.Direct(real, imaginary);
            for (int k = 0; k < Size; k++)
            {
                Complex32 product = new Complex32(real[k], imaginary[k]) * narrow[k];
                real[k] = product.Real;
                imaginary[k] = product.Imaginary;
            }
            waves.Inverse(real, imaginary);
        }
    }

    private static void SmallSpectra(float[] samples)
    {
        (float[] scratch, float[] power) = (new float[samples.Length], new float[samples.Length + 2]);
        double own = Enumerable.Range(0, 30).Min(_ => Time(() =>
        {
            samples.CopyTo(scratch, 0);
            QuickFourier.Power(scratch, power);
        }));
        double library = Enumerable.Range(0, 30).Min(_ => Time(() =>
        {
            samples.CopyTo(power, 0);
            Fourier.ForwardReal(power, samples.Length, FourierOptions.NoScaling);
        }));
        Console.WriteLine($"A spectrum of {samples.Length} samples: {1e6 * own / Pairs:0.0} µs; MathNet {library / own:0.0} times that");
    }

    private static double Time(Action pair)
    {
        long began = Stopwatch.GetTimestamp();
        for (int n = 0; n < Pairs; n++)
            pair();
        return Stopwatch.GetElapsedTime(began).TotalSeconds;
    }
}
