using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using Field.Acquisition;
using Field.Acquisition.Files;
using Field.Office.Delivery;
using Field.Storage.Disks;
using Microsoft.Win32.SafeHandles;

namespace Field.Appliance.Upkeep;

/// <param name="Name">Within the copy.</param>
internal sealed record CopiedFile(string Source, string Name, (long Length, long Modified) Stamp);

/// <summary>A copy of a line's files that has been read back from its stick and found the same.</summary>
internal sealed record LineCopy(string Folder, CopiedFile[] Files)
{
    /// <summary>It is still plugged in, and nothing has been written to the originals since.</summary>
    public bool StillHolds => Files.All(file =>
        SharedFile.Stamp(file.Source) == file.Stamp && new FileInfo(Path.Combine(Folder, file.Name)) is { Exists: true } copy
        && copy.Length == file.Stamp.Length);

    /// <param name="folder">It gets this name only once it is whole and verified.</param>
    /// <param name="report">Takes the share that is done, after each file.</param>
    public static LineCopy Make(CopiedFile[] files, string folder, Action<double> report, CancellationToken cancel)
    {
        string stick = Path.GetDirectoryName(folder)!;
        long total = files.Sum(file => file.Stamp.Length);
        long done = 0;
        if (SystemDisk.Instance.FreeBytes(stick) is { } free && free < total)
            throw new BadInputException(stick, $"the line needs {total / 1e6:N0} MB, and only {free / 1e6:N0} MB are free");
        string draft = Path.Combine(stick, $".{Path.GetFileName(folder)}.partial");
        try
        {
            StringBuilder sums = new();
            foreach (CopiedFile file in files)
            {
                string path = Path.Combine(draft, file.Name);
                Directory.CreateDirectory(Path.GetDirectoryName(path)!);
                string hash = Copy(file.Source, path, cancel);
                report((done += file.Stamp.Length) / (1.0 + total));
                if (ReadBack(path) != hash)
                    throw new IOException($"{file.Name} reads back differently from how it was written");
                sums.Append(Manifest.SumLine(hash, file.Name)).Append('\n');
            }
            SystemDisk.Instance.Replace(Path.Combine(draft, "SHA256SUMS"), file => file.Write(0, Encoding.UTF8.GetBytes($"{sums}")));
            Array.ForEach(Directory.GetDirectories(draft, "*", SearchOption.AllDirectories), SystemDisk.Instance.FlushFolder);
            Directory.Move(draft, folder);
            SystemDisk.Instance.FlushVolume(stick);
            return new LineCopy(folder, files);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException)
        {
            throw new BadInputException(
                stick, $"the copy failed, and the line stays on the box: {fault.Message.TrimEnd('.')}. FAT holds no file over 4 GB", fault);
        }
        finally
        {
            if (Directory.Exists(draft))
            {
                Directory.Delete(draft, recursive: true);
                SystemDisk.Instance.FlushVolume(stick);
            }
        }
    }

    private static string Copy(string from, string to, CancellationToken cancel)
    {
        using FileStream source = SharedFile.Open(from), copy = new(to, FileMode.CreateNew, FileAccess.Write, FileShare.None, 0);
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        byte[] buffer = new byte[1 << 16];
        for (int count; (count = source.Read(buffer)) > 0; cancel.ThrowIfCancellationRequested())
        {
            hash.AppendData(buffer, 0, count);
            copy.Write(buffer, 0, count);
        }
        copy.Flush(flushToDisk: true);
        return Convert.ToHexStringLower(hash.GetHashAndReset());
    }

    private static string ReadBack(string path)
    {
        const int DontNeed = 4;
        using FileStream file = File.OpenRead(path);

        // Otherwise the kernel would answer from memory, whatever the stick holds.
        if (OperatingSystem.IsLinux() && Advise(file.SafeFileHandle, 0, 0, DontNeed) != 0)
            throw new IOException($"{path} cannot be read from the stick itself");
        return Convert.ToHexStringLower(SHA256.HashData(file));
    }

    [DllImport("libc", EntryPoint = "posix_fadvise")]
    private static extern int Advise(SafeFileHandle file, long offset, long length, int advice);
}
