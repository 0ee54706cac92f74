using System.Buffers;
using System.IO.Pipelines;
using Field.Acquisition;
using Field.Acquisition.Formats;
using Field.Appliance.Pipeline;
using Field.Simulation;
using Xunit.Abstractions;

namespace Field.Appliance.Tests.Pipeline;

/// <summary>The path has two threads, so it counts all that the process allocates, and runs alone.</summary>
[CollectionDefinition(nameof(AllocationTests), DisableParallelization = true)]
[Collection(nameof(AllocationTests))]
public sealed class AllocationTests(ITestOutputHelper output)
{
    [Fact]
    public async Task From_its_bytes_to_the_journal_and_the_cube_a_shot_allocates_for_its_headers_and_not_its_samples()
    {
        SimulatedLine line = SimulatedLine.Land with { Channels = 240, ReceiverInterval = 5, SampleInterval = 0.0005, SampleCount = 3000 };
        byte[][] files = [.. (line with { ShotCount = 48 }).Shots().Select(File)];
        DirectoryInfo folder = Directory.CreateTempSubdirectory();
        List<long> allocated = [];
        await using (LineJob job = await LineJob.OpenAsync(folder.FullName, new JobOptions(JobMode.Replay), default))
        {
            foreach (byte[] file in files)
            {
                PipeReader pipe = PipeReader.Create(new ReadOnlySequence<byte>(file));
                long before = GC.GetTotalAllocatedBytes(precise: true);
                await job.AcceptAsync(await ShotReader.ReadAsync(pipe, "shot", new ReaderSettings()).SingleAsync(), default);
                allocated.Add(GC.GetTotalAllocatedBytes(precise: true) - before);
            }
            Assert.NotNull(job.Snapshot.Image);
        }
        folder.Delete(recursive: true);

        // The first shots pay for the pools and some later ones for a model, so the usual shot is the median of a long run.
        // Any copy of its samples, even packed into 16 bits, would take half of their size.
        long usual = allocated.Order().ElementAt(allocated.Count / 2) / line.Channels;
        int samples = sizeof(float) * line.SampleCount;
        output.WriteLine($"{usual:N0} bytes a trace, whose samples take {samples:N0}");
        Assert.InRange(usual, 0, samples / 2);
    }

    private static byte[] File(ShotRecord shot)
    {
        using MemoryStream file = new();
        SegyWriter.WriteFile(file, shot, FloatKind.Ibm);
        return file.ToArray();
    }
}
