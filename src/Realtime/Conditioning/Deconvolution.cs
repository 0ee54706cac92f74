using System.Numerics;
using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;

namespace Field.Realtime.Conditioning;

/// <summary>The names, in lower case, are settings.</summary>
internal enum DeconvolutionKind
{
    /// <summary>The spiking operator's amplitudes at zero phase, which leaves each reflection at its recorded time.</summary>
    Whitening,
    Spiking,
    Predictive,
    None,
}

/// <summary>A prediction-error filter (Robinson and Treitel, 1980). One serves every trace of the line.</summary>
/// <param name="Step">Seconds between its taps.</param>
internal sealed record Deconvolution(DeconvolutionKind Kind, double Step, double[] Taps)
{
    /// <summary>Of the traces' power. It limits the boost of the faintest frequencies to about 25 dB.</summary>
    private const double Prewhitening = 0.01;

    /// <summary>
    /// Real reflectivity is not white: its amplitude rises with frequency by a power of 0.25 to 0.75 (Walden and Hosken, 1985). An
    /// operator that flattens the spectrum takes that out with the wavelet, so it is put back.
    /// </summary>
    private const double Blueness = 0.5;

    public static Deconvolution None { get; } = new(DeconvolutionKind.None, 1, [1]);

    /// <summary>The seconds ahead that it predicts.</summary>
    public double Gap { get; private init; }

    /// <param name="traces">Gained, so that each time has an equal say.</param>
    /// <param name="gap">In samples, like the length of the predictor. At 1 it spikes.</param>
    public static Deconvolution Design(DeconvolutionKind kind, IEnumerable<float[]> traces, double step, int gap, int length)
    {
        double[] correlation = new double[gap + length];
        foreach (float[] trace in traces)
        {
            for (int lag = 0; lag < Math.Min(correlation.Length, trace.Length); lag++)
                correlation[lag] += TensorPrimitives.Dot<float>(trace.AsSpan(lag), trace.AsSpan(0, trace.Length - lag));
        }
        if (!double.IsNormal(correlation[0]))
            return None;
        correlation[0] *= 1 + Prewhitening;
        var predictor = Matrix<double>.Build.Dense(length, length, (row, column) => correlation[Math.Abs(row - column)]).Cholesky()
            .Solve(CreateVector.Dense(correlation[gap..]));

        return new(kind, step, [1, .. new double[gap - 1], .. predictor.Select(tap => -tap)]) { Gap = gap * step };
    }

    public Complex Response(double frequency)
    {
        Complex delay = Complex.FromPolarCoordinates(1, -Math.Tau * Math.Min(frequency * Step, 0.5)), sum = 0;
        for (int tap = Taps.Length - 1; tap >= 0; tap--)
            sum = (sum * delay) + Taps[tap];
        return Kind switch
        {
            DeconvolutionKind.Whitening => Math.Pow(frequency, Blueness) * sum.Magnitude,
            DeconvolutionKind.Spiking => Math.Pow(frequency, Blueness) * sum,
            _ => sum,
        };
    }

    public bool Equals(Deconvolution? other) =>
        other is not null && (Kind, Step) == (other.Kind, other.Step) && Taps.AsSpan().SequenceEqual(other.Taps);

    public override int GetHashCode() => HashCode.Combine(Kind, Step, Taps.Length);
}
