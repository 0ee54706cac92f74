using System.Numerics.Tensors;
using Field.Acquisition;
using Field.Realtime.Numerics;
using Field.Realtime.Shots;

namespace Field.Realtime.Sources;

/// <summary>Finds the traces that say most of the source, before there are positions or checks to go by.</summary>
internal static class Loudness
{
    /// <summary>A trace whose energy fills less of the record than this holds pulses, whatever the headers say.</summary>
    public const double Pulsed = 0.15;

    /// <summary>So many are ranked. Even on a large patch, some of them lie near the source.</summary>
    private const int MostTraces = 1024;

    /// <summary>The live traces, loudest first.</summary>
    public static int[] Ranked(ShotRecord record)
    {
        int[] tried = [.. Enumerable.Range(0, record.Samples.Count).Where(i => i % ((record.Samples.Count / MostTraces) + 1) == 0
            && record.Samples[i].Length > 0 && record.Header.Traces[i].Kind == TraceKind.Main)];
        float[] energies = new float[record.Samples.Count];
        Cores.For(tried.Length, (_, k) => energies[tried[k]] = Energy(record.Samples[tried[k]].Span));
        return [.. tried.Where(i => float.IsNormal(energies[i])).OrderByDescending(i => energies[i])];

        static float Energy(ReadOnlySpan<float> samples) => Samples.Energy(samples, samples[0]);
    }

    /// <summary>
    /// The share of a trace that its energy fills, (Σ|x|)² / (n Σx²): 0.81 for a tone, 0.64 for noise, little for a pulse.
    /// </summary>
    public static double Fill(ReadOnlySpan<float> samples) =>
        Math.Pow(TensorPrimitives.SumOfMagnitudes(samples), 2) / samples.Length / Samples.Energy(samples);
}
