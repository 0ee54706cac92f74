using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace Field.Storage.Disks;

internal sealed class SystemDisk : IDisk
{
    private const int Interrupted = 4, NotSupportedByFileSystem = 22;

    public static SystemDisk Instance { get; } = new();

    public bool Exists(string path)
    {
        // Path.Exists gives false on any failure. The attributes are -1 for what is missing, and throw on a failure.
        try
        {
            return Path.Exists(path) || (int)new FileInfo(path).Attributes != -1;
        }
        catch (Exception notOurs) when (notOurs is UnauthorizedAccessException or PathTooLongException or ArgumentException)
        {
            return false;
        }
    }

    public void CreateFolder(string path) => Directory.CreateDirectory(path);

    public IDiskFile Open(string path, bool write) => new SystemFile(path, File.OpenHandle(
        path,
        write ? FileMode.OpenOrCreate : FileMode.Open,
        write ? FileAccess.ReadWrite : FileAccess.Read,
        FileShare.ReadWrite | FileShare.Delete));

    public void Move(string from, string to) => File.Move(from, to, overwrite: true);

    public void Delete(string path) => File.Delete(path);

    public void FlushFolder(string path)
    {
        // Windows journals names itself.
        if (OperatingSystem.IsWindows())
            return;
        using SafeFileHandle folder = OpenFolder(path);
        Sync(folder, path);
    }

    public void FlushVolume(string folder)
    {
        FlushFolder(folder);

        // Linux's ntfs3 clears its dirty mark in sync_fs and not in fsync, and will not mount a stick that has the mark. The root is no
        // stick, and to sync it would wait for every other program's writes.
        bool IsUnder(DriveInfo mount) => $"{folder}/".StartsWith($"{mount.Name}/", StringComparison.Ordinal);
        if (!OperatingSystem.IsLinux() || !DriveInfo.GetDrives().Any(IsUnder))
            return;
        using SafeFileHandle handle = OpenFolder(folder);
        if (SyncFileSystem(handle) < 0)
            throw new IOException($"{folder}: {Marshal.GetLastPInvokeErrorMessage()}");
    }

    public IDisposable? TryLock(string path)
    {
        try
        {
            return File.OpenHandle(path, FileMode.OpenOrCreate, FileAccess.Read, FileShare.None);
        }
        catch (IOException held) when (held.HResult is 11 or 35 or unchecked((int)0x80070020))
        {
            // EWOULDBLOCK on Linux and on macOS, and Windows' sharing violation.
            return null;
        }
    }

    public long? FreeBytes(string folder)
    {
        try
        {
            return new DriveInfo(folder).AvailableFreeSpace;
        }
        catch (Exception unknown) when (unknown is IOException or UnauthorizedAccessException or ArgumentException)
        {
            return null;
        }
    }

    // .NET will not open a folder.
    private static SafeFileHandle OpenFolder(string path)
    {
        int descriptor = OpenDescriptor(Encoding.UTF8.GetBytes($"{path}\0"), 0);
        return descriptor >= 0 ? new(descriptor, ownsHandle: true)
            : throw new IOException($"{path}: {Marshal.GetLastPInvokeErrorMessage()}");
    }

    // RandomAccess.FlushToDisk passes over some errors, a read-only file system among them, and that would be a false "OK".
    private static void Sync(SafeFileHandle handle, string path)
    {
        while (SyncDescriptor(handle) < 0 && Marshal.GetLastPInvokeError() is not NotSupportedByFileSystem and var error)
        {
            if (error != Interrupted)
                throw new IOException($"{path}: {Marshal.GetPInvokeErrorMessage(error)}");
        }
    }

    [DllImport("libc", EntryPoint = "open", SetLastError = true)]
    private static extern int OpenDescriptor(byte[] path, int flags);

    [DllImport("libc", EntryPoint = "fsync", SetLastError = true)]
    private static extern int SyncDescriptor(SafeFileHandle handle);

    [DllImport("libc", EntryPoint = "syncfs", SetLastError = true)]
    private static extern int SyncFileSystem(SafeFileHandle handle);

    private sealed class SystemFile(string path, SafeFileHandle handle) : IDiskFile
    {
        public long Length
        {
            get => RandomAccess.GetLength(handle);
            set => RandomAccess.SetLength(handle, value);
        }

        public bool Read(long position, Span<byte> bytes)
        {
            while (!bytes.IsEmpty && RandomAccess.Read(handle, bytes, position) is > 0 and var read)
            {
                bytes = bytes[read..];
                position += read;
            }
            return bytes.IsEmpty;
        }

        public void Write(long position, ReadOnlySpan<byte> bytes)
        {
            try
            {
                RandomAccess.Write(handle, bytes, position);
            }
            catch (Exception refused) when (refused is UnauthorizedAccessException or ArgumentOutOfRangeException)
            {
                // The second is how .NET reports a file that has outgrown its file system or its quota.
                throw new IOException($"{path}: {(refused is UnauthorizedAccessException ? "not writable" : "file too large")}", refused);
            }
        }

        public void Flush()
        {
            if (OperatingSystem.IsLinux())
                Sync(handle, path);
            else
                RandomAccess.FlushToDisk(handle);
        }

        public void Dispose() => handle.Dispose();
    }
}
