using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;
using Field.Realtime.Kernels;

namespace Field.Benchmarks;

/// <summary>Each kernel against its scalar twin, with its data in cache. Public because BenchmarkDotNet derives from it.</summary>
[GroupBenchmarksBy(BenchmarkLogicalGroupRule.ByCategory)]
public class KernelBenchmarks
{
    private readonly TraceBatch batch = new(new SquaredTimeGrid(ScanBenchmark.Time));
    private readonly double[] slownesses = [.. ScanBenchmark.Slownesses];
    private readonly AlignedFloats sums;
    private readonly float[] trace;
    private readonly float[] filtered = new float[ScanBenchmark.Time.Count - 80];

    public KernelBenchmarks()
    {
        var random = new Random(1);
        trace = [.. Enumerable.Range(0, ScanBenchmark.Time.Count).Select(_ => random.NextSingle() - 0.5f)];
        while (!batch.IsFull)
            batch.Add(trace, 3000.0 * (batch.Count + 0.5) / TraceBatch.Capacity);
        sums = new AlignedFloats(MoveoutSum.Rows * batch.Grid.Cells * slownesses.Length);
    }

    [Benchmark(Baseline = true, OperationsPerInvoke = TraceBatch.Capacity), BenchmarkCategory("Semblance")]
    public void SemblanceScalar() => MoveoutSum.Add(batch, slownesses, sums, KernelWidth.Scalar);

    [Benchmark(OperationsPerInvoke = TraceBatch.Capacity), BenchmarkCategory("Semblance")]
    public void Semblance128() => MoveoutSum.Add(batch, slownesses, sums, KernelWidth.Bits128);

    [Benchmark(OperationsPerInvoke = TraceBatch.Capacity), BenchmarkCategory("Semblance")]
    public void SemblanceWidest() => MoveoutSum.Add(batch, slownesses, sums, KernelWidths.Widest);

    [Benchmark(Baseline = true), BenchmarkCategory("Filter")]
    public void FilterScalar() => Convolution.Apply(trace, trace.AsSpan(0, 81), filtered, KernelWidth.Scalar);

    [Benchmark, BenchmarkCategory("Filter")]
    public void Filter128() => Convolution.Apply(trace, trace.AsSpan(0, 81), filtered, KernelWidth.Bits128);

    [Benchmark, BenchmarkCategory("Filter")]
    public void FilterWidest() => Convolution.Apply(trace, trace.AsSpan(0, 81), filtered, KernelWidths.Widest);
}
