using Field.Storage.Disks;

namespace Field.Appliance.Tests.Pipeline;

/// <summary>The real disk, with a test's hand on it.</summary>
internal sealed class WatchedDisk : IDisk
{
    private readonly SystemDisk disk = SystemDisk.Instance;

    /// <summary>Called with "read" or "write" and the path before each, so that it can throw or wait.</summary>
    public Action<string, string>? Before { get; set; }

    public Action<string>? Opening { get; set; }

    /// <summary>The next so many such operations fail, on paths that end so.</summary>
    public void Fail(string operation, string ending, int times = int.MaxValue) => Before = (what, path) =>
    {
        if (what == operation && path.EndsWith(ending, StringComparison.Ordinal) && Interlocked.Decrement(ref times) >= 0)
            throw new IOException("Input/output error");
    };

    public bool Exists(string path) => disk.Exists(path);

    public void CreateFolder(string path) => disk.CreateFolder(path);

    public IDiskFile Open(string path, bool write)
    {
        Opening?.Invoke(path);
        return new WatchedFile(this, path, disk.Open(path, write));
    }

    public void Move(string from, string to) => disk.Move(from, to);

    public void Delete(string path) => disk.Delete(path);

    public void FlushFolder(string path) => disk.FlushFolder(path);

    public IDisposable? TryLock(string path) => disk.TryLock(path);

    public long? FreeBytes(string folder) => disk.FreeBytes(folder);

    private sealed class WatchedFile(WatchedDisk disk, string path, IDiskFile file) : IDiskFile
    {
        public long Length { get => file.Length; set => file.Length = value; }

        public bool Read(long position, Span<byte> bytes)
        {
            disk.Before?.Invoke("read", path);
            return file.Read(position, bytes);
        }

        public void Write(long position, ReadOnlySpan<byte> bytes)
        {
            disk.Before?.Invoke("write", path);
            file.Write(position, bytes);
        }

        public void Flush() => file.Flush();

        public void Dispose() => file.Dispose();
    }
}
