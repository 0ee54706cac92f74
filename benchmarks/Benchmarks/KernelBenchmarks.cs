using BenchmarkDotNet.Attributes;
using Field.Realtime.Numerics.Kernels;

namespace Field.Benchmarks;

/// <summary>Each kernel against its scalar twin, with its data in cache. Public because BenchmarkDotNet derives from it.</summary>
public class KernelBenchmarks
{
    private Action<KernelWidth> run = _ => { };

    public static IEnumerable<string> Kernels => KernelCases.All.Keys;

    [ParamsSource(nameof(Kernels))]
    public string Kernel { get; set; } = "";

    [GlobalSetup]
    public void Prepare() => run = KernelCases.All[Kernel]();

    [Benchmark(Baseline = true)]
    public void Scalar() => run(KernelWidth.Scalar);

    [Benchmark]
    public void Bits128() => run(KernelWidth.Bits128);

    [Benchmark]
    public void Widest() => run(KernelWidths.Widest);
}
