statement-nothing = { $archive }: за этот период нет сохранённых записей с показаниями. Считайте архив или выберите другой период.
sheet-title = Карта настроек: { $device }
sheet-read-on = Настройки считаны
commissioning-title = Протокол пусконаладки
commissioning-title-of = Протокол пусконаладки: { $device }
commissioning-clean = Выполненные проверки замечаний не выявили.
commissioning-remarks = Есть замечания.
commissioning-silent = Не удалось проверить приборов: { $count }.
commissioning-listed = Номер по проекту
commissioning-checked-on = Время проверки
commissioning-check = Проверка
commissioning-result = Результат
commissioning-found = Что установлено
commissioning-values = Показания на момент проверки
check-link = Качество связи
check-clock = Расхождение часов
check-faults = Неисправности
check-limits = Значения в допустимых пределах
check-totals = Накопление показаний
check-archives = Ведение архива
check-access = Доступ к настройкам закрыт
check-settings = Настройки совпадают с файлом
check-passed = пройдена
check-failed = не пройдена
check-not-checked = не выполнена
check-counts = Пройдено: { $passed }, не пройдено: { $failed }, не выполнено: { $unchecked }.
finding-not-told = Прибор не передаёт эти сведения.
finding-not-asked = Отключена исполнителем.
finding-no-file = Файл настроек для этой модели не выбран.
finding-link = Запросов: { $sent }, без ответа: { $lost } (допуск 0). Наибольшее время ответа: { $ms } мс.
finding-no-time = В часах прибора недопустимая дата.
finding-clock = { $drift } от часов компьютера (допуск ±{ $allowed } с).
finding-faults = Активных неисправностей: { $count }.
finding-limits = Прочитано значений и настроек: { $read }, недопустимых: { $count }.
finding-totals = Изменение за { $time }:
finding-totals-still = За { $time } показания не изменились. Повторите при наличии расхода или увеличьте время наблюдения.
finding-still = без изменения
finding-archive = { $archive }: последняя запись { $time } (допуск: два интервала по часам прибора).
finding-archive-empty = { $archive }: нет записей за последние интервалы.
finding-open = Доступ открыт.
finding-closed = Доступ закрыт.
finding-settings = Файл «{ $file }»: сравнено настроек: { $compared }, различий: { $count }.
finding-other-unit = Файл снят с другого прибора, поэтому адрес, скорость и калибровки не сравнивались.
finding-setting = { $name }: в файле { $wanted }, в приборе { $held }
statement-title = Ведомость потребления: { $device }
statement-archive = Архив
statement-period = Период (по времени записей)
statement-records = Интервалы
statement-counts = с данными: { $present }, без данных: { $missing }
statement-missing = Нет данных за { $count } { $count ->
        [one] интервал
        [few] интервала
       *[other] интервалов
    }. Пропуски не входят в суммы и средние; разность показаний включает пропуски между первым и последним показанием.
statement-repeated = Время некоторых записей повторяется: вероятно, часы переводили назад. Проверьте отмеченные строки.
statement-resets = { $name }: показание уменьшалось { $count } { $count ->
        [one] раз
        [few] раза
       *[other] раз
    }, впервые { $time }. Потребление за такой интервал неизвестно и в разность не входит.
statement-unusable = { $name }: не учтено записей с недостоверным (?) или отсутствующим (—) значением: { $count }.
statement-summary = Итоги
statement-quantity = Величина
statement-opening = На начало
statement-closing = На конец
statement-result = За период
statement-how = Способ расчёта
statement-sum = сумма по записям
statement-mean = среднее по записям
statement-min = наименьшее
statement-max = наибольшее
statement-rise = разность показаний
statement-rise-reset = сумма приростов без сбросов
statement-abnormal = Время нештатных ситуаций (НС)
statement-intervals = Данные по интервалам
statement-stamp = Время записи
statement-remarks = Отметки
statement-steps = { $name }: прирост
statement-gap = нет данных: { $count } { $count ->
        [one] интервал
        [few] интервала
       *[other] интервалов
    }, по { $last } включительно
statement-reset = сброс показаний
statement-bridged = прирост с учётом пропуска
statement-repeats = время повторяется
report-templates = Образцы шаблонов находятся в папке { $folder }. Чтобы шаблон заменил встроенный, удалите «.sample» из имени файла.
action-commissioning = Протокол пусконаладки…
action-sheet = Карта настроек…
action-statement = Ведомость потребления…
action-site-report = Протокол пусконаладки объекта…
action-collect = Собрать архивы со всех приборов
action-signatories = Организация и исполнитель…
report-signatories-hint = Печатаются в отчётах. Исполнитель также указывается в журнале изменений.
report-open = Открыть отчёт
report-check = Проверить и открыть
report-checking = Проверка
report-whole-site = Все приборы объекта по очереди
report-checks-hint = Проверяются связь, часы, неисправности, пределы, накопление, архив и доступ. Настройки прибора не меняются.
report-drift = Допуск часов, с
report-watch = Наблюдать за показаниями, с
report-whole-seconds = нужно целое число секунд
report-archives = Проверить архив (первое считывание может занять минуты)
report-pick-file = Сверить настройки с файлом…
report-reference = Сверить с файлом { $name }
report-drop-file = Убрать файл
report-download = Сначала считать новые записи
report-downloading = Считывание архива
report-columns = Столбцы ({ $count })
archive-statement = Ведомость…
