using Field.Storage.Disks;

namespace Field.Storage;

/// <summary>
/// The velocity model's saved state. It only saves time: where it is missing or damaged, the journal gives the model again.
/// </summary>
internal sealed class Checkpoint : IDisposable
{
    private const string Name = "checkpoint";

    private readonly SummedFile file;

    private Checkpoint(SummedFile file) => this.file = file;

    private static ReadOnlySpan<byte> Mark => "FQCM"u8;

    public static void Save(JobFolder job, Action<Stream> write) => SummedFile.Save(job.Disk, job.PathOf(Name), Mark, write);

    /// <summary>Null where there is none. It takes a moment, whatever the length of the line.</summary>
    public static Checkpoint? Open(IDisk disk, string jobPath) =>
        SummedFile.Open(disk, Path.Combine(jobPath, Name), Mark) is { } file ? new Checkpoint(file) : null;

    /// <summary>Null where it is damaged.</summary>
    public Stream? Read() => file.Read();

    public void Dispose() => file.Dispose();
}
