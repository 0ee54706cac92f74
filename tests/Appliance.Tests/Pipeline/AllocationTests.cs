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
        byte[][] files = [.. line.Shots().Take(13).Select(File)];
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

        // Each shot is imaged while the next is taken in. Every sixth or so also pays for a model, so the best two in a row count.
        long perTrace = allocated.Zip(allocated.Skip(1), (one, next) => one + next).Min() / 2 / line.Channels;
        output.WriteLine($"{perTrace:N0} bytes a trace, whose samples take {sizeof(float) * line.SampleCount:N0}");
        Assert.InRange(perTrace, 0, 4096);
    }

    private static byte[] File(ShotRecord shot)
    {
        using MemoryStream file = new();
        SegyWriter.WriteFile(file, shot, FloatKind.Ibm);
        return file.ToArray();
    }
}
