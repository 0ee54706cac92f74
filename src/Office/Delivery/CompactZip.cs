using System.IO.Compression;
using Field.Realtime.Engine;

namespace Field.Office.Delivery;

/// <summary>An export for a satellite link: the fullest selection of files that fits the budget.</summary>
internal static class CompactZip
{
    public const int BudgetBytes = 1_000_000;

    /// <summary>The smallest selection is given even if it is over the budget, as it can be with many thousands of alerts.</summary>
    public static async Task<byte[]> PackAsync(LineSnapshot line, ExportOptions options, CancellationToken cancel)
    {
        var contents = new ExportContents(line, options);
        for (int squeeze = 0; ; squeeze++)
        {
            using var bytes = new MemoryStream();
            using (var zip = new ZipArchive(bytes, ZipArchiveMode.Create, leaveOpen: true))
            {
                List<Manifest.Entry> added = [];
                foreach (ExportFile file in contents.Compact(squeeze))
                    added.Add(await AddAsync(zip, file, cancel));
                foreach (ExportFile file in new Manifest(line, options, added).Files)
                    await AddAsync(zip, file, cancel);
            }
            if (bytes.Length < BudgetBytes || squeeze == ExportContents.Squeezes - 1)
                return bytes.ToArray();
        }
    }

    public static bool IsOne(string path)
    {
        try
        {
            using ZipArchive zip = ZipFile.OpenRead(path);
            return zip.GetEntry(Manifest.JsonName) is not null && zip.GetEntry("reshoots.csv") is not null;
        }
        catch (InvalidDataException)
        {
            return false;
        }
    }

    private static async Task<Manifest.Entry> AddAsync(ZipArchive zip, ExportFile file, CancellationToken cancel)
    {
        cancel.ThrowIfCancellationRequested();
        using var plain = new MemoryStream();
        await file.WriteAsync(plain);
        using Stream entry = zip.CreateEntry(file.Name, CompressionLevel.SmallestSize).Open();
        plain.WriteTo(entry);
        return Manifest.Entry.Of(file, plain);
    }
}
