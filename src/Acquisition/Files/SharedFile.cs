using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Field.Acquisition.Files;

/// <summary>A file that another program may be writing: a record, a plan or the settings.</summary>
internal static class SharedFile
{
    private static readonly string[] TemporaryEndings = [".tmp", ".temp", ".part", ".partial", ".filepart", ".crdownload", "~"];

    /// <summary>
    /// Leaves its writer free to write, rename and delete. On Linux .NET would take a shared flock, which an SMB mount turns into
    /// a lock that makes the recorder's writes fail (flock(2), "CIFS details"), so there the file is opened directly.
    /// </summary>
    public static FileStream Open(string path)
    {
        const int ReadOnlyCloseOnExec = 0x80000;
        if (OperatingSystem.IsLinux() && OpenDescriptor(RawNames.Bytes(path), ReadOnlyCloseOnExec) is >= 0 and var descriptor)
            return new FileStream(new SafeFileHandle(descriptor, ownsHandle: true), FileAccess.Read, bufferSize: 0);
        // Where that failed, this fails too, with the exception that says why.
        return new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);
    }

    /// <summary>Length and time stamp of the file, or of the one that it links to; zeros if there is none.</summary>
    public static (long Length, long ModifiedTicks) Stamp(string path) =>
        RawNames.Describe(path) is { IsFolder: false } file ? (file.Length, file.ModifiedTicks) : default;

    /// <summary>Whether it is named like a copy under way, a lock or a hidden file.</summary>
    public static bool IsTemporary(ReadOnlySpan<char> name)
    {
        foreach (string ending in TemporaryEndings)
        {
            if (name.EndsWith(ending, StringComparison.OrdinalIgnoreCase))
                return true;
        }
        return name is ['.' or '~', ..];
    }

    [DllImport("libc", EntryPoint = "open")]
    private static extern int OpenDescriptor(byte[] path, int flags);
}
