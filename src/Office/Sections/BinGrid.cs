using Field.Acquisition;
using Field.Office.Tables;
using Field.Realtime.Frame;
using Field.Realtime.Imaging.Patch;

namespace Field.Office.Sections;

/// <summary>The corners of a patch's stack, from which a loader lays out its bins.</summary>
internal static class BinGrid
{
    /// <summary>The centres of the four corner bins, in the survey's unit, in order round the grid.</summary>
    public static IEnumerable<(int Inline, int Crossline, Point Place)> Corners(PatchVolume volume, SurveyUnit unit)
    {
        (Cell first, Cell last) = volume.Bins;
        return from bin in (Cell[])[first, last with { Row = first.Row }, last, first with { Row = last.Row }]
               let place = volume.Grid.OnMap(volume.Grid.CentreOfBin(bin))
               let numbers = PatchGrid.Numbers(bin)
               select (numbers.Inline, numbers.Crossline, new Point(unit.FromMetres(place.X), unit.FromMetres(place.Y)));
    }

    public static void Write(TextWriter writer, PatchVolume volume, SurveyUnit unit)
    {
        CsvWriter csv = new(writer, unit, "inline,crossline,x,y");
        foreach ((int inline, int crossline, Point place) in Corners(volume, SurveyUnit.Metres))
            csv.Whole(inline).Whole(crossline).Place(place).EndRow();
    }
}
