namespace Field.Storage.Disks;

/// <summary>
/// The file operations that a job's safety rests on, so that tests can cut the power between any two. Nothing is safe until it is
/// flushed: a file's bytes by <see cref="IDiskFile.Flush"/>, and its name by <see cref="FlushFolder"/>.
/// </summary>
internal interface IDisk
{
    /// <exception cref="IOException">The disk does not say.</exception>
    bool Exists(string path);

    void CreateFolder(string path);

    /// <summary>Opening to write creates the file if there is none, and keeps what it holds.</summary>
    IDiskFile Open(string path, bool write);

    /// <summary>Atomic, and replaces <paramref name="to"/>.</summary>
    void Move(string from, string to);

    void Delete(string path);

    void FlushFolder(string path);

    /// <summary>The last step before a stick may be pulled: it flushes the folder, and marks the stick's file system as clean.</summary>
    void FlushVolume(string folder) => FlushFolder(folder);

    /// <summary>Null where another process holds it. The lock ends with the process, however that ends.</summary>
    IDisposable? TryLock(string path);

    /// <summary>Null where the system does not say.</summary>
    long? FreeBytes(string folder);
}

/// <summary>Any thread may read while one writes.</summary>
internal interface IDiskFile : IDisposable
{
    long Length { get; set; }

    /// <summary>One try, which <see cref="DiskExtensions.ReadRetrying"/> repeats. False where the file ends first.</summary>
    bool Read(long position, Span<byte> bytes);

    void Write(long position, ReadOnlySpan<byte> bytes);

    void Flush();
}
